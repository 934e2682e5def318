using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Analysis.Decisions;

/// <summary>Writes change.tif and intensity.tif with their styles, and keeps count of what they hold.</summary>
internal sealed class ChangeMap(GroundArea ground, double threshold, Run run) : IDisposable
{
    private const string IntensityFile = "intensity.tif";

    private readonly MaskLayer mask = new(ground, run);

    private readonly RasterWriter<float> intensity =
        OutputRasters.Values(run, IntensityFile, "intensity", ground.Grid);

    private readonly ScoreHistogram histogram = new();

    public ChangeTally Tally => mask.Tally;

    public void Add(DecidedTile tile)
    {
        mask.Add(tile.Mask);
        intensity.Write(tile.Scores.Intensity);
        histogram.Add(tile.Scores.Intensity.Span);
    }

    public WrittenChange Finish()
    {
        var map = mask.Finish();
        intensity.Finish();
        LegendEntry Stop(Color color, int place) => threshold * place / 2 is var value && place == 2
            ? new(value, color, $"{value:G3} (threshold)")
            : new(value, color, $"{value:G3}");
        QgisStyle.Ramp([.. Palette.Glow.Select(Stop)]).WriteFor(IntensityFile, run);
        return new WrittenChange(map, OutputRasters.Written(run, IntensityFile), histogram);
    }

    public void Dispose()
    {
        mask.Dispose();
        intensity.Dispose();
    }
}
