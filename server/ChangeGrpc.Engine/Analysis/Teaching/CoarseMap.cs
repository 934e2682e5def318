using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>A map of change at the pixels of a lattice, which is enough to count, show and sample it by.</summary>
/// <param name="Probability">Of each cell; NaN at nodata.</param>
internal sealed record CoarseMap(Lattice Lattice, Plane<float> Probability, double Threshold, GroundArea Ground)
{
    /// <summary>The cells that have data.</summary>
    public IReadOnlyList<CoarseCell> Cells => field ??= List();

    public double ChangedArea => Cells.Sum(cell => cell.IsChanged ? cell.Area : 0);

    /// <summary>Whether the cell that a pixel lies in is changed.</summary>
    public bool IsChangedAt(Point pixel) => new Rectangle(default, Lattice.Scene).Contains(pixel)
        && Probability[pixel.X / Lattice.Step, pixel.Y / Lattice.Step] >= Threshold;

    /// <summary>The share of the change in either of two maps that is not in both.</summary>
    public double MovedSince(CoarseMap earlier)
    {
        (int either, int both) = (0, 0);
        for (int cell = 0; cell < Probability.Span.Length; cell++)
        {
            bool now = Probability.Span[cell] >= Threshold, then = earlier.Probability.Span[cell] >= earlier.Threshold;
            (either, both) = (either + (now || then ? 1 : 0), both + (now && then ? 1 : 0));
        }

        return (either - both) / Math.Max(1.0, either);
    }

    private List<CoarseCell> List()
    {
        List<CoarseCell> cells = new(Probability.Span.Length);
        for (int y = 0; y < Probability.Height; y++)
        {
            for (int x = 0; x < Probability.Width; x++)
            {
                if (Probability[x, y] is >= 0 and float probability)
                {
                    var pixel = Lattice.PixelOf(x, y);
                    double area = Ground.At(pixel.X + 0.5, pixel.Y + 0.5) * Lattice.Step * Lattice.Step;
                    cells.Add(new CoarseCell(pixel, area, probability, probability >= Threshold));
                }
            }
        }

        return cells;
    }
}
