using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>
/// Both dates at the size of a report's map. Clouds are looked for in it and the report's pictures are drawn from it,
/// so the scene is reduced once for both.
/// </summary>
/// <param name="Bands">The pair's planes that it has. Those that pictures show come first.</param>
internal sealed record PairOverview(RasterSource Before, RasterSource After, int Factor, IReadOnlyList<int> Bands)
{
    public View View => new(Before.Grid.Bounds, 1);

    /// <param name="more">Planes that are wanted beside those of the pictures.</param>
    public static PairOverview Of(ImagePair pair, IEnumerable<int> more, Run run)
    {
        int factor = View.OfScene(pair.Grid).Factor;
        int[] bands = [.. Pictures.BandsToShow(pair.Before).Union(more)];
        RasterSource Reduce(RasterSource date) => WorkingRasters.Coarse(
            date.AsBrightness ? date : date with { Bands = [.. bands.Select(band => date.Bands[band])] }, factor, run);
        return new PairOverview(Reduce(pair.Before), Reduce(pair.After), factor, bands);
    }

    /// <summary>A date with only the planes that pictures show.</summary>
    public RasterSource Shown(bool isLater) => (isLater ? After : Before) is var date && date.AsBrightness
        ? date
        : date with { Bands = [.. date.Bands.Take(Bands.Count < 3 ? 1 : 3)] };
}
