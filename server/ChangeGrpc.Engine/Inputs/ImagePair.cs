using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Inputs;

/// <summary>Two dates on one grid, with the same bands in the same order.</summary>
internal sealed record ImagePair(RasterSource Before, RasterSource After)
{
    public RasterGrid Grid => Before.Grid;

    public IReadOnlyList<string> BandNames => Before.Names;

    public static ImagePair Open(InputFile before, InputFile after, Run run)
    {
        var matched = BandMatching.Match(
            Rasters.OpenImage(run.Locate(before), run), Rasters.OpenImage(run.Locate(after), run), run);
        var aligned = Alignment.Together([matched.Before, matched.After], run);
        return new ImagePair(aligned[0], aligned[1]);
    }

    /// <summary>A sample of the pixels that are valid at both dates, band by band.</summary>
    public (float[][] Before, float[][] After) Sample(Run run)
    {
        float[][] sample = SceneSample.Collect(new ReadTask([Before, After]), Grid.Size, run);
        if (sample[0].Length > 0)
        {
            return (sample[..BandNames.Count], sample[BandNames.Count..]);
        }

        var empty = new[]
        {
            Before,
            After,
        }.FirstOrDefault(date => SceneSample.Collect(new ReadTask([date]), Grid.Size, run)[0].Length == 0);
        throw new InvalidInputException(
            Reasons.NoData,
            empty is null
                ? $"No pixel has data in both {Before} and {After}."
                : $"{empty} is all nodata where the images overlap.");
    }
}
