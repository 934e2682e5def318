using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>
/// One change component for each texture, in standard deviations of the earlier image or of its features.
/// </summary>
internal sealed record TextureComponents(PairSurvey Survey, IReadOnlyList<ChangeComponent> Parts) : IComponents
{
    public IReadOnlyList<string> Names => [.. Parts.Select(part => part.Texture.Name)];

    public static TextureComponents Fit(PairSurvey survey, IEnumerable<ITexture> textures, Run run)
    {
        ChangeComponent Weigh(ITexture texture) => texture.UnitLength(survey.BandCount) is not null
            ? ChangeComponent.InBandUnits(texture, survey.Pair.BandNames)
            : ChangeComponent.Standardized(
                texture,
                [.. SceneSample.Collect(new EarlierFeatures(survey, texture), survey.Pair.Grid.Size, run)
                    .Select(Covariance.Deviation)]);
        return new TextureComponents(survey, [.. textures.Select(Weigh)]);
    }

    public BandStack Run(Rectangle window, TileContext context)
    {
        using var dates = Survey.Read(window, Parts.Max(part => part.Halo), context);
        return context.Processor.Components(Parts, dates.Before, dates.After, window);
    }

    private sealed record EarlierFeatures(PairSurvey Survey, ITexture Texture) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            using var dates = Survey.Read(window, Texture.Halo, context);
            return context.Processor.Stack([Texture], dates.Before, window);
        }
    }
}
