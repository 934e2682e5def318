using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>A lattice of points on two lightly smoothed surfaces, and the pairs of them that are near.</summary>
internal sealed class SurfacePoints
{
    private const int MostPoints = 30_000;
    private const int Octaves = 2;

    private readonly Plane<float>[] later;
    private readonly List<Sample> samples = [];

    public SurfacePoints(IReadOnlyList<SurveyBlock> blocks)
    {
        long usable = blocks.Sum(block => (long)DifferenceSample.CountValid(block.Usable));
        int stride = Math.Clamp((int)Math.Ceiling(Math.Sqrt((double)usable / MostPoints)), 1, 8);
        later = [.. blocks.Select(block => Smooth(block.After))];
        Size[] lags =
        [
            .. from pixels in (int[])[8, 32]
               let steps = pixels / stride
               from lag in (Size[])[new(steps, 0), new(0, steps)]
               select lag,
        ];
        Pairs = [.. lags.Select(_ => new List<(int, int)>())];
        int cluster = Math.Clamp((int)Math.Sqrt(usable) / 10, 4, 32);
        Dictionary<Point, int> clusters = [];
        foreach (var (index, block) in blocks.Index())
        {
            using var lattice = Lay(block, index, stride, cluster, clusters);
            foreach (var (lag, pairs) in lags.Zip(Pairs))
            {
                Join(lattice, lag, pairs);
            }
        }

        Clusters = clusters.Count;
    }

    public ReadOnlySpan<Sample> Samples => CollectionsMarshal.AsSpan(samples);

    /// <summary>For each of several lags, the points that lie so far apart.</summary>
    public List<(int From, int To)>[] Pairs { get; }

    /// <summary>How many squares the points lie in. Errors are taken to be independent between those.</summary>
    public int Clusters { get; }

    /// <summary>
    /// The later surface's rise to the right and down at each point, and its height over the earlier.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compare(Vector2 shift, Span<Vector3> result)
    {
        var whole = new Point((int)MathF.Floor(shift.X), (int)MathF.Floor(shift.Y));
        var (across, riseAcross) = Weights(shift.X - whole.X);
        var (down, riseDown) = Weights(shift.Y - whole.Y);
        for (int index = 0; index < result.Length; index++)
        {
            var point = samples[index];
            var surface = later[point.Block];
            var taps = new Rectangle(point.X + whole.X - 1, point.Y + whole.Y - 1, 4, 4);
            if (!surface.Window.Contains(taps))
            {
                result[index] = new Vector3(float.NaN);
                continue;
            }

            Vector4 heights = default, rises = default;
            for (int row = 0; row < 4; row++)
            {
                var four = new Vector4(surface.Row(taps.Y + row, taps)) - new Vector4(point.Height);
                (heights, rises) = (heights + four * down[row], rises + four * riseDown[row]);
            }

            result[index] = new(
                Vector4.Dot(heights, riseAcross), Vector4.Dot(rises, across), Vector4.Dot(heights, across));
        }
    }

    /// <summary>The later surface's height over the earlier at one point, for a shift by whole pixels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Difference(int index, Point shift)
    {
        var point = samples[index];
        var (surface, x, y) = (later[point.Block], point.X + shift.X, point.Y + shift.Y);
        return surface.Window.Contains(x, y) ? surface[x, y] - point.Height : float.NaN;
    }

    /// <summary>The spline of Catmull and Rom, and its derivative.</summary>
    private static (Vector4 Value, Vector4 Rise) Weights(float t)
    {
        var linear = new Vector4(-0.5f, 0, 0.5f, 0);
        var square = new Vector4(1, -2.5f, 2, -0.5f);
        var cube = new Vector4(-0.5f, 1.5f, -1.5f, 0.5f);
        return (Vector4.UnitY + t * (linear + t * (square + t * cube)), linear + t * (2 * square + 3 * t * cube));
    }

    /// <summary>
    /// Smoothing leans away from a void, so the rim of a large one is left out. Pinholes are closed.
    /// </summary>
    private static Plane<float> Smooth(Plane<float> surface)
    {
        using var heights = new Plane<float>(surface.Window);
        using var valid = new Plane<float>(surface.Window);
        Arithmetic.Fill(surface.Span, 0, heights.Span);
        Arithmetic.Validity(surface.Span, valid.Span);
        var smooth = Smoothing.Tent(heights, Octaves);
        using var cover = Smoothing.Tent(valid, Octaves);
        Pixelwise.Map(new Normalising(UsualCover(cover)), smooth.Span, cover.Span, smooth.Span);
        return smooth;
    }

    /// <summary>A little less than the share of valid pixels that most neighbourhoods with data have.</summary>
    private static float UsualCover(Plane<float> cover)
    {
        float[] some = [.. DifferenceSample.Thinned([cover], 2000).Where(share => share > 0.3f)];
        float median = some.Length > 0 ? new Quantiles(some).Median : 1;
        return 1 - 2 * (1 - median) - 0.01f;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Join(Plane<int> lattice, Size lag, List<(int, int)> pairs)
    {
        for (int row = 0; row + lag.Height < lattice.Height; row++)
        {
            for (int column = 0; column + lag.Width < lattice.Width; column++)
            {
                (int from, int to) = (lattice[column, row], lattice[column + lag.Width, row + lag.Height]);
                if (from >= 0 && to >= 0)
                {
                    pairs.Add((from, to));
                }
            }
        }
    }

    /// <summary>Adds a block's points, and gives the place of each among the samples, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Plane<int> Lay(SurveyBlock block, int index, int stride, int cluster, Dictionary<Point, int> clusters)
    {
        using var earlier = Smooth(block.Before);
        var window = block.Window;
        var lattice = new Plane<int>(Shrinking.Coarse(window with { X = 0, Y = 0 }, stride), -1);
        for (int row = 0, y = window.Top; y < window.Bottom; row++, y += stride)
        {
            for (int column = 0, x = window.Left; x < window.Right; column++, x += stride)
            {
                var rise = new Vector2(
                    earlier[x + 1, y] - earlier[x - 1, y], earlier[x, y + 1] - earlier[x, y - 1]) / 2;
                if (float.IsNaN(block.Usable[x, y] + earlier[x, y] + rise.X + rise.Y))
                {
                    continue;
                }

                var square = new Point(x / cluster, y / cluster);
                clusters.TryAdd(square, clusters.Count);
                lattice[column, row] = samples.Count;
                samples.Add(new Sample(index, x, y, earlier[x, y], rise, clusters[square]));
            }
        }

        return lattice;
    }

    /// <summary>A point of the earlier surface, with its rise per pixel.</summary>
    internal readonly record struct Sample(int Block, int X, int Y, float Height, Vector2 Rise, int Cluster);

    private readonly struct Normalising(float leastCover) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.ConditionalSelect(
            Vector.GreaterThan(b, Vector.Create(leastCover)), a / b, Vector.Create(float.NaN));
    }
}
