using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>Draws checks: a random sample of pixels, stratified by a map.</summary>
/// <remarks>
/// The strata are the mapped change, the unchanged ground that is most like it, and the rest. The second holds most of
/// what the map missed, which narrows the interval (Olofsson et al. 2020).
/// </remarks>
internal static class CheckSample
{
    /// <summary>The second stratum is twice the first, within these shares of the unchanged ground.</summary>
    private const double LeastBuffer = 0.08, MostBuffer = 0.4;

    /// <summary>The deviation of the truth in each stratum, at rates of change of about 70%, 15% and 1%.</summary>
    private static readonly double[] Deviations = [0.46, 0.36, 0.1];

    /// <summary>Further checks, which go on with the last sample if the map is as it was.</summary>
    /// <param name="earlier">The checks that were answered.</param>
    public static List<Question> Draw(CoarseMap map, IReadOnlyList<Question> earlier, int count)
    {
        var strata = Strata(map);
        double[] areas = Array.ConvertAll(strata, cells => cells.Sum(cell => cell.Area));
        int last = earlier.Select(check => check.Sample).DefaultIfEmpty().Max();
        Question[] drawn = [.. earlier.Where(check => check.Sample == last)];
        bool goesOn = last > 0 && drawn.All(
            check => Math.Abs(check.StratumArea / areas.ElementAtOrDefault(check.Stratum - 1) - 1) < 1e-9);
        (int sample, drawn) = goesOn ? (last, drawn) : (last + 1, []);

        // Ground has the chance, not pixels, whose size varies in degrees.
        var taken = drawn.Select(check => check.Pixel(map.Ground.Grid)).ToHashSet();
        var queues = Array.ConvertAll(strata, cells => new Queue<CoarseCell>(cells
            .OrderBy(cell => PixelHash.Of(cell.Pixel.X, cell.Pixel.Y, sample) / cell.Area)
            .Take(count + taken.Count)
            .Where(cell => !taken.Contains(cell.Pixel))));

        // Half of the checks are spread evenly, for the accuracy, and half by Neyman's rule, for the area.
        double[] needs = [.. areas.Zip(Deviations, (area, deviation) => area * deviation)];
        int[] counts = [.. strata.Select((_, stratum) => drawn.Count(check => check.Stratum == stratum + 1))];
        double Claim(int stratum) =>
            queues[stratum].Count == 0
                ? 0
                : (needs[stratum] / needs.Sum() + 1.0 / needs.Length) / (counts[stratum] + 0.1);
        List<Question> checks = [];
        while (checks.Count < count && queues.Any(queue => queue.Count > 0))
        {
            int stratum = Enumerable.Range(0, strata.Length).MaxBy(Claim);
            (int x, int y) = (queues[stratum].Peek().Pixel.X, queues[stratum].Dequeue().Pixel.Y);
            counts[stratum]++;
            var check = new Question
            {
                Purpose = Purpose.Check,
                Sample = sample,
                Stratum = stratum + 1,
                StratumArea = areas[stratum],
            };
            checks.Add(check.Outlined([new(x, y), new(x, y + 1), new(x + 1, y + 1), new(x + 1, y)], map.Ground.Grid));
        }

        // Their order is not to tell whoever answers them what the map says.
        new Random(earlier.Count).Shuffle(CollectionsMarshal.AsSpan(checks));
        return checks;
    }

    private static CoarseCell[][] Strata(CoarseMap map)
    {
        CoarseCell[] changed = [.. map.Cells.Where(cell => cell.IsChanged)];
        CoarseCell[] same = [.. map.Cells.Where(cell => !cell.IsChanged).OrderByDescending(cell => cell.Probability)];
        int buffer = (int)Math.Clamp(2 * changed.Length, LeastBuffer * same.Length, MostBuffer * same.Length);
        return [changed, same[..buffer], same[buffer..]];
    }
}
