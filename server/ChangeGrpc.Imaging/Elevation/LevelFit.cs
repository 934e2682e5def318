using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>Fits a level to the mean differences of cells, in which shallow change stands out from noise.</summary>
internal sealed class LevelFit
{
    private const int Trials = 150;
    private const int MostTried = 500;
    private const double Clip = 3;

    /// <summary>
    /// Wald's statistic from which a tilt counts, and from which it is trusted far beyond its ground.
    /// </summary>
    private const double ClearTilt = 30, CertainTilt = 1000;

    private readonly Cell[] cells;
    private readonly double leastError;

    /// <param name="differences">NaN where they are not to count.</param>
    public LevelFit(IReadOnlyList<Plane<float>> differences, double leastError)
    {
        this.leastError = leastError;
        double pixels = differences.Sum(plane => (double)DifferenceSample.CountValid(plane));
        Side = 1 << (int)Math.Clamp(Math.Log2(pixels / 600) / 2, 0, 4);
        var all = differences.SelectMany(plane => Cell.Of(plane, Side)).ToArray();
        double usual = all.Average(cell => cell.Pixels);
        cells = Array.FindAll(all, cell => cell.Pixels >= usual / 3);
    }

    /// <summary>Of the cells, in pixels.</summary>
    public int Side { get; }

    /// <summary>
    /// The level that most ground lies on, though half or more may not, and the spread of cells on it.
    /// </summary>
    /// <param name="tilts">Whether it must be tilted or must not; null to find out.</param>
    public (Level Level, double Deviation) Search(bool? tilts)
    {
        // A normal distribution's middle half and quarter are so many deviations wide.
        var (half, quarter) = (Narrowest(0.5, 1.349, tilts), Narrowest(0.25, 0.637, tilts));
        var start = quarter.Deviation > leastError / Side && quarter.Deviation < half.Deviation / 4 ? quarter : half;
        var (level, deviation, _) = Converge(start.Level, start.Deviation, start.Level.IsTilted);
        return (level, deviation);
    }

    /// <summary>The level of cells of which nearly all are stable.</summary>
    /// <param name="scene">Where the level is to hold.</param>
    public Level Fit(bool? tilts, Scatter scene)
    {
        Level Settled(bool isTilted, out Cell[] kept)
        {
            var start = LeastSquares(cells, isTilted);
            double spread = Math.Sqrt(cells.Average(cell => Math.Pow(cell.Mean - start.At(cell.X, cell.Y), 2)));
            (var level, _, kept) = Converge(start, spread, isTilted);
            return level;
        }

        var tilted = Settled(tilts != false, out var inliers);
        return tilts is not null || IsClear(tilted, inliers, scene) ? tilted : Settled(false, out _);
    }

    private static Level LeastSquares(Cell[] some, bool isTilted)
    {
        var places = PlacesOf(some);
        double mean = some.Sum(cell => cell.Mean * cell.Pixels) / places.Count;
        (double across, double down) = (0, 0);
        foreach (var cell in some)
        {
            double part = (cell.Mean - mean) * cell.Pixels / places.Count;
            (across, down) = (across + part * (cell.X - places.MeanX), down + part * (cell.Y - places.MeanY));
        }

        var (xx, xy, yy) = places.Covariance;
        double determinant = xx * yy - xy * xy;
        if (!isTilted || some.Length < 8 || !(determinant > 1e-6 * (xx + yy) * (xx + yy)))
        {
            return new Level(mean);
        }

        var (perColumn, perRow) = ((yy * across - xy * down) / determinant, (xx * down - xy * across) / determinant);
        return new Level(mean - perColumn * places.MeanX - perRow * places.MeanY, perColumn, perRow);
    }

    private static Scatter PlacesOf(Cell[] some) =>
        some.Aggregate(default(Scatter), (sum, cell) => sum + Scatter.At(cell.X, cell.Y, cell.Pixels));

    /// <summary>
    /// Whether sixteen parts of the ground agree on a tilt, as they do not on the swells of correlated error, and lie
    /// widely enough to carry it over the scene.
    /// </summary>
    private static bool IsClear(Level level, Cell[] inliers, Scatter scene)
    {
        var places = PlacesOf(inliers);
        var (xx, xy, yy) = places.Covariance;
        double Pull(Cell[] part, Func<Cell, double> lever) =>
            part.Sum(cell => (cell.Mean - level.At(cell.X, cell.Y)) * cell.Pixels * lever(cell)) / places.Count;
        var pulls = (
            from strip in inliers.OrderBy(cell => cell.X).Chunk(inliers.Length / 4 + 1)
            from part in strip.OrderBy(cell => cell.Y).Chunk(strip.Length / 4 + 1)
            select (X: Pull(part, cell => cell.X - places.MeanX), Y: Pull(part, cell => cell.Y - places.MeanY)))
            .ToArray();
        var (a, b, c) = (pulls.Sum(p => p.X * p.X), pulls.Sum(p => p.X * p.Y), pulls.Sum(p => p.Y * p.Y));
        var (u, v) = (xx * level.PerColumn + xy * level.PerRow, xy * level.PerColumn + yy * level.PerRow);
        double wald = (c * u * u - 2 * b * u * v + a * v * v) / (a * c - b * b);
        return wald > (places.Leverage(scene) < 12 ? ClearTilt : CertainTilt);
    }

    /// <summary>Least squares on the cells near a level, in turn with finding those anew.</summary>
    private (Level Level, double Deviation, Cell[] Inliers) Converge(Level level, double deviation, bool isTilted)
    {
        Cell[] inliers = [];
        for (int round = 0; round < 25; round++)
        {
            double limit = Clip * deviation + leastError / Side;
            var near = Array.FindAll(cells, cell => Math.Abs(cell.Mean - level.At(cell.X, cell.Y)) <= limit);
            if (near.Length == inliers.Length || near.Length == 0)
            {
                break;
            }

            (inliers, level) = (near, LeastSquares(near, isTilted));
            deviation = Math.Sqrt(near.Average(cell => Math.Pow(cell.Mean - level.At(cell.X, cell.Y), 2)));
        }

        return (level, deviation, inliers.Length > 0 ? inliers : cells);
    }

    /// <summary>The level around which a share of the cells lies in the thinnest layer.</summary>
    private (Level Level, double Deviation) Narrowest(double share, double normalWidth, bool? tilts)
    {
        var random = new Random(1);
        var tried = cells.Length <= MostTried ? cells : random.GetItems(cells, MostTried);
        double[] heights = new double[tried.Length];
        var flat = Layer(tried, default, share, heights);
        var best = flat;
        for (int trial = 0; tilts != false && tried.Length >= 30 && trial < Trials; trial++)
        {
            var (p, q, r) = (Draw(), Draw(), Draw());
            double area = (q.X - p.X) * (r.Y - p.Y) - (r.X - p.X) * (q.Y - p.Y);
            var (up, over) = (q.Mean - p.Mean, r.Mean - p.Mean);
            var tilt = new Level(
                0, (up * (r.Y - p.Y) - over * (q.Y - p.Y)) / area, (over * (q.X - p.X) - up * (r.X - p.X)) / area);
            var layer = area == 0 ? best : Layer(tried, tilt, share, heights);
            best = layer.Width < best.Width ? layer : best;
        }

        best = best.Width < 0.75 * flat.Width ? best : flat;
        return (best.Level, best.Width / normalWidth);

        Cell Draw() => tried[random.Next(tried.Length)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (Level Level, double Width) Layer(Cell[] tried, Level tilt, double share, double[] heights)
    {
        for (int at = 0; at < tried.Length; at++)
        {
            heights[at] = tried[at].Mean - tilt.At(tried[at].X, tried[at].Y);
        }

        Array.Sort(heights);
        (int span, int lowest) = ((int)(share * tried.Length), 0);
        for (int at = 1; at + span < heights.Length; at++)
        {
            lowest = heights[at + span] - heights[at] < heights[lowest + span] - heights[lowest] ? at : lowest;
        }

        return (tilt with { Origin = heights[lowest + span / 2] }, heights[lowest + span] - heights[lowest]);
    }
}
