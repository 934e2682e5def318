using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Pairs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.Engine.Detect;

/// <summary>
/// One change component for each texture, in standard deviations of the earlier image or of its features.
/// </summary>
internal sealed record TextureComponents(PairSurvey Survey, IReadOnlyList<ChangeComponent> Parts) : IComponents
{
    public IReadOnlyList<string> Names => [.. Parts.Select(part => part.Texture.Name)];

    public static TextureComponents Fit(PairSurvey survey, IEnumerable<ITexture> textures, Run run)
    {
        ChangeComponent Weigh(ITexture texture) => texture.UnitLength(survey.Pair.BandNames.Count) is not null
            ? ChangeComponent.InBandUnits(texture, survey.Pair.BandNames)
            : ChangeComponent.Standardized(
                texture,
                [.. SceneSample.Collect(new EarlierFeatures(survey, texture), survey.Pair.Grid.Size, run)
                    .Select(Covariance.Deviation)]);
        return new TextureComponents(survey, [.. textures.Select(Weigh)]);
    }

    public BandStack Run(Rectangle window, SourceReader reader)
    {
        using var dates = Survey.Read(window, Parts.Max(part => part.Halo), reader);
        return reader.Processor.Components(Parts, dates.Before, dates.After, window);
    }

    private sealed record EarlierFeatures(PairSurvey Survey, ITexture Texture) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, SourceReader reader)
        {
            using var dates = Survey.Read(window, Texture.Halo, reader);
            return reader.Processor.Stack([Texture], dates.Before, window);
        }
    }
}
