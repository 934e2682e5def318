using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Decisions;

/// <summary>Writes change.tif and intensity.tif with their styles, and keeps count of what they hold.</summary>
internal sealed class ChangeMap(GroundArea ground, double cut, Run run) : IDisposable
{
    public const string MaskFile = "change.tif";
    public const string IntensityFile = "intensity.tif";

    private static readonly LegendEntry[] Legend =
    [
        new(ChangeMask.Same, Color.FromArgb(0, Color.White), "Unchanged"),
        new(ChangeMask.Changed, Palette.Change, "Changed"),
    ];

    private readonly RasterWriter<byte> mask =
        RasterWriter.Codes(
            run, MaskFile, "change", ground.Grid, [.. Legend.Select(entry => entry.Color)], ChangeMask.NoData);

    private readonly RasterWriter<float> intensity = RasterWriter.Values(run, IntensityFile, "intensity", ground.Grid);

    public ChangeTally Tally { get; } = new(ground);

    public ScoreHistogram Histogram { get; } = new();

    public void Add(DecidedTile tile)
    {
        mask.Write(tile.Mask);
        intensity.Write(tile.Intensity);
        Tally.Add(tile.Mask);
        Histogram.Add(tile.Intensity.Span);
    }

    public void Finish()
    {
        mask.Finish();
        intensity.Finish();
        QgisStyle.Classes(Legend).WriteFor(MaskFile, run);
        var stops = Palette.Glow.Select(
            (color, i) => new LegendEntry(cut * i / 2, color, $"{cut * i / 2:G3}{(i == 2 ? " (threshold)" : "")}"));
        QgisStyle.Ramp([.. stops]).WriteFor(IntensityFile, run);
    }

    public void Dispose()
    {
        mask.Dispose();
        intensity.Dispose();
    }
}
