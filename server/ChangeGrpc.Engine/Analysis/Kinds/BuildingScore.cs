using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Analysis.Kinds;

/// <summary>Buildings that are new or gone.</summary>
/// <param name="Brightness">The usual one of each date.</param>
internal sealed record BuildingScore(ReadTask Bands, float[] Brightness, RoofChange Roofs) : IChangeScore
{
    private const string Evidence =
        "A building is told by a grey, white or blue roof at least 5 m wide, where the other date has soil or plants "
        + "and other detail. Red roofs are missed, and wide new paving is taken for a roof.";

    /// <summary>In metres. In larger pixels a house is part of a mixture.</summary>
    private const double LargestPixel = 12;

    public string Explanation => $"{Evidence} The intensity is 1 where the weakest of those signs begins.";

    public static Finding Fit(ImagePair pair, double metres, Run run)
    {
        if (!pair.Before.Has([.. BandRoles.Colors]))
        {
            throw Finding.Refusal("buildings", "red, green and blue", pair.Before);
        }

        if (metres > LargestPixel)
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"Buildings cannot be told in pixels of {metres:0} m; the limit is {LargestPixel} m.",
                "find");
        }

        var bands = Finding.Bands(pair, BandRoles.Colors);
        float Usual(RasterSource date) => Math.Max(new Quantiles(SceneSample.OfBrightness(date, run)).Median, 1e-12f);
        return new Finding(
            new BuildingScore(bands, [.. bands.Sources.Select(Usual)], RoofChange.For(metres)), 1, Evidence);
    }

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        using var bands = Bands.Run(Rectangle.Inflate(window, Roofs.Halo, Roofs.Halo), context);
        foreach (var (place, band) in bands.Index())
        {
            Arithmetic.Divide(band.Span, Brightness[place / 3]);
        }

        return new ScoredTile(Roofs.Measure(new BandStack(bands.Take(3)), new BandStack(bands.Skip(3)), window));
    }
}
