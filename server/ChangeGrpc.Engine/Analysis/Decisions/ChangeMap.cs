using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Analysis.Decisions;

/// <summary>Writes change.tif and intensity.tif with their styles, and keeps count of what they hold.</summary>
internal sealed class ChangeMap(GroundArea ground, double threshold, Run run) : IDisposable
{
    private const string MaskFile = "change.tif";
    private const string IntensityFile = "intensity.tif";

    private static readonly LegendEntry[] Legend =
    [
        new(ChangeMask.Same, Color.FromArgb(0, Color.White), "Unchanged"),
        new(ChangeMask.Changed, Palette.Change, "Changed"),
    ];

    private readonly RasterWriter<byte> mask =
        OutputRasters.Codes(
            run, MaskFile, "change", ground.Grid, [.. Legend.Select(entry => entry.Color)], ChangeMask.NoData);

    private readonly RasterWriter<float> intensity =
        OutputRasters.Values(run, IntensityFile, "intensity", ground.Grid);

    private readonly ScoreHistogram histogram = new();

    public ChangeTally Tally { get; } = new(ground);

    public void Add(DecidedTile tile)
    {
        mask.Write(tile.Mask);
        intensity.Write(tile.Scores.Intensity);
        Tally.Add(tile.Mask);
        histogram.Add(tile.Scores.Intensity.Span);
    }

    public WrittenChange Finish()
    {
        mask.Finish();
        intensity.Finish();
        QgisStyle.Classes(Legend).WriteFor(MaskFile, run);
        LegendEntry Stop(Color color, int place) => threshold * place / 2 is var value && place == 2
            ? new(value, color, $"{value:G3} (threshold)")
            : new(value, color, $"{value:G3}");
        QgisStyle.Ramp([.. Palette.Glow.Select(Stop)]).WriteFor(IntensityFile, run);
        return new WrittenChange(
            OutputRasters.Written(run, MaskFile), OutputRasters.Written(run, IntensityFile), histogram);
    }

    public void Dispose()
    {
        mask.Dispose();
        intensity.Dispose();
    }
}
