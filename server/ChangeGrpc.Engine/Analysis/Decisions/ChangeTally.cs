using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Decisions;

/// <summary>Adds up the pixels and the ground of a change map, tile by tile.</summary>
internal sealed class ChangeTally(GroundArea ground)
{
    private readonly List<PixelRun> runs = [];

    public ChangeTotals Totals { get; } = new();

    public void Add(Plane<byte> mask)
    {
        var (changedPixels, changedArea) = Measure(mask, ChangeMask.Changed);
        var (samePixels, sameArea) = Measure(mask, ChangeMask.Same);
        Totals.ChangedPixels += changedPixels;
        Totals.ChangedArea += changedArea;
        Totals.ValidPixels += changedPixels + samePixels;
        Totals.ValidArea += changedArea + sameArea;
    }

    /// <summary>The totals as a sentence without its full stop.</summary>
    public override string ToString() => Totals.ChangedPixels == 0
        ? $"No change was found in {ground.Format(Totals.ValidArea)}"
        : $"{ground.Format(Totals.ChangedArea)} of {ground.Format(Totals.ValidArea)} changed "
        + $"({Words.Share(Totals.ChangedArea / Totals.ValidArea)})";

    private (long Pixels, double Area) Measure(Plane<byte> mask, byte code)
    {
        (long pixels, double area) = (0, 0);
        for (int y = mask.Window.Top; y < mask.Window.Bottom; y++)
        {
            runs.Clear();
            PixelRun.Append(runs, new Point(mask.Window.X, y), mask.Row(y), code, []);
            foreach (var run in runs)
            {
                pixels += run.Length;
                area += ground.Of(run);
            }
        }

        return (pixels, area);
    }
}
