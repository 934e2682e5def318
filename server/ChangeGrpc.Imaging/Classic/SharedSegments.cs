using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Classic;

/// <summary>Object-based change: the length of the mean difference over segments that both dates share.</summary>
/// <remarks>
/// <code>
/// distance² = Σ (band - the segment's mean)² + bands (Compactness × pixels from its centre / Spacing)²
/// change    = |the segment's later mean - its earlier mean|
/// </code>
/// Segments are SLIC superpixels (Achanta et al. 2012) of both dates' bands together. Their seeds lie on a lattice of
/// the whole scene, and a pixel joins one of the nine nearest. A round therefore carries influence only two cells, and
/// with a fixed number of rounds the segments are the same in any tiling.
/// </remarks>
/// <param name="Spacing">The lattice's, in pixels.</param>
public sealed record SharedSegments(int Spacing)
{
    private const int Rounds = 3;

    /// <summary>A cell's distance counts as much as this difference in every standardised band.</summary>
    private const float Compactness = 0.5f;

    public int Halo => (2 * Rounds + 2) * Spacing;

    /// <param name="both">
    /// The earlier bands and then the later ones, standardised, over the window and the halo.
    /// </param>
    public Plane<float> Change(BandStack both, Rectangle window)
    {
        var area = both.Window;
        var cells = Rectangle.FromLTRB(
            Cell(area.Left), Cell(area.Top), Cell(area.Right - 1) + 1, Cell(area.Bottom - 1) + 1);
        using var labels = new Plane<float>(area);
        for (int y = area.Top; y < area.Bottom; y++)
        {
            for (int x = area.Left; x < area.Right; x++)
            {
                labels[x, y] = (Cell(y) - cells.Y) * cells.Width + Cell(x) - cells.X;
            }
        }

        for (int round = 0; round < Rounds; round++)
        {
            Assign(both, Centres(both, labels, cells), cells, labels);
        }

        int bands = both.Count / 2;
        float[] lengths = Array.ConvertAll(Centres(both, labels, cells), centre =>
            (float)Math.Sqrt(
                Enumerable.Range(0, bands).Sum(band => Math.Pow(centre[bands + band] - centre[band], 2))));
        var change = labels.Crop(window);
        foreach (ref float value in change.Span)
        {
            value = lengths[(int)value];
        }

        Nodata.Copy(both[0], change);
        return change;
    }

    private int Cell(int position) => (int)Math.Floor((double)position / Spacing);

    /// <summary>Each segment's mean of every band, of x and of y; NaN if it has no pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[][] Centres(BandStack both, Plane<float> labels, Rectangle cells)
    {
        double[][] sums = [.. Enumerable.Range(0, cells.Width * cells.Height).Select(_ => new double[both.Count + 3])];
        for (int y = labels.Window.Top; y < labels.Window.Bottom; y++)
        {
            var owners = labels.Row(y);
            for (int band = 0; band < both.Count; band++)
            {
                var values = both[band].Row(y);
                for (int x = 0; x < values.Length; x++)
                {
                    if (!float.IsNaN(values[x]))
                    {
                        double[] sum = sums[(int)owners[x]];
                        sum[band] += values[x];
                        if (band == 0)
                        {
                            (sum[^3], sum[^2], sum[^1]) = (sum[^3] + labels.Window.X + x, sum[^2] + y, sum[^1] + 1);
                        }
                    }
                }
            }
        }

        return Array.ConvertAll(sums, sum => Array.ConvertAll(sum, total => total / sum[^1]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Assign(BandStack both, double[][] centres, Rectangle cells, Plane<float> labels)
    {
        using var nearest = new Plane<float>(labels.Window, float.PositiveInfinity);
        float perPixel = both.Count * Compactness * Compactness / (Spacing * Spacing);
        for (int index = 0; index < centres.Length; index++)
        {
            double[] centre = centres[index];
            var (row, column) = Math.DivRem(index, cells.Width);
            var reached = Rectangle.Intersect(
                labels.Window,
                new Rectangle(
                    (cells.X + column - 1) * Spacing, (cells.Y + row - 1) * Spacing, 3 * Spacing, 3 * Spacing));
            for (int y = reached.Top; y < reached.Bottom && !double.IsNaN(centre[0]); y++)
            {
                for (int x = 0; x < reached.Width; x += Vector<float>.Count)
                {
                    var across = Vector<float>.Indices + Vector.Create((float)(reached.X + x))
                        - Vector.Create((float)centre[^3]);
                    var distance =
                        (across * across + Vector.Create((float)((y - centre[^2]) * (y - centre[^2])))) * perPixel;
                    for (int band = 0; band < both.Count; band++)
                    {
                        var difference =
                            Pixelwise.LoadPart(both[band].Row(y, reached)[x..]) - Vector.Create((float)centre[band]);
                        distance += difference * difference;
                    }

                    var least = nearest.Row(y, reached)[x..];
                    var owners = labels.Row(y, reached)[x..];
                    var nearer = Vector.LessThan(distance, Pixelwise.LoadPart(least));
                    Pixelwise.StorePart(Vector.ConditionalSelect(nearer, distance, Pixelwise.LoadPart(least)), least);
                    Pixelwise.StorePart(
                        Vector.ConditionalSelect(nearer, Vector.Create((float)index), Pixelwise.LoadPart(owners)),
                        owners);
                }
            }
        }
    }
}
