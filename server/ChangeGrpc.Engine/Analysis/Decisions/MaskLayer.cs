using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Decisions;

/// <summary>Writes change.tif with its style, and keeps count of what it holds.</summary>
internal sealed class MaskLayer(GroundArea ground, Run run) : IDisposable
{
    private const string File = "change.tif";

    private static readonly LegendEntry[] Legend =
    [
        new(ChangeMask.Same, Color.FromArgb(0, Color.White), "Unchanged"),
        new(ChangeMask.Changed, Palette.Change, "Changed"),
    ];

    private readonly RasterWriter<byte> writer = OutputRasters.Codes(
        run, File, "change", ground.Grid, [.. Legend.Select(entry => entry.Color)], ChangeMask.NoData);

    public ChangeTally Tally { get; } = new(ground);

    public void Add(Plane<byte> mask)
    {
        writer.Write(mask);
        Tally.Add(mask);
    }

    /// <summary>Closes the file, and gives it back for reading.</summary>
    public RasterSource Finish()
    {
        writer.Finish();
        QgisStyle.Classes(Legend).WriteFor(File, run);
        return OutputRasters.Written(run, File);
    }

    public void Dispose() => writer.Dispose();
}
