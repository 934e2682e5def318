using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Seams;

namespace ChangeGrpc.Tests.Imaging;

public sealed class SeamTests
{
    [Fact]
    public void A_step_is_the_difference_of_two_plain_means() => Seeded.Check(20, random =>
    {
        (int near, int far) = (random.Next(3), random.Next(3, 9));
        using var plane = Noise(random, random.Next(1, 40), 3);
        plane.Span[random.Next(plane.Span.Length)] = float.NaN;
        float Mean(int start, int y) => Enumerable.Range(start, far - near)
            .Where(x => x >= 0 && x < plane.Width && !float.IsNaN(plane[x, y]))
            .Select(x => plane[x, y]).DefaultIfEmpty(float.NaN).Average();

        using var steps = new SeamSteps(plane, near, far);

        for (int at = 0; at < plane.Span.Length; at++)
        {
            (int y, int x) = Math.DivRem(at, plane.Width);
            Assert.Equal(Mean(x + near, y) - Mean(x - far, y), steps.Values[x, y], 1e-4f);
        }
    });

    [Fact]
    public void The_traced_path_is_the_best_of_all_that_have_straight_legs() => Seeded.Check(10, random =>
    {
        const int Leg = 3;
        const float TurnCost = 0.1f;
        using var gains = Noise(random, random.Next(12, 30), random.Next(7, 10));
        float Gathered(int[] places) =>
            places.Select((x, y) => x >= 0 && x < gains.Width ? gains[x, y] : 0).Sum();
        int[] Places(int[] ends) =>
        [
            .. from y in Enumerable.Range(0, gains.Height)
               let end = ends[y / Leg + 1]
               select end - (int)Math.Round((end - ends[y / Leg]) * (Leg - y % Leg - 0.5) / Leg),
        ];
        var slopes = Enumerable.Range(-Leg, 2 * Leg + 1);
        var best = (
            from start in Enumerable.Range(-Leg, gains.Width + 2 * Leg)
            from first in slopes
            from second in slopes
            from third in slopes
            let ends = (int[])[start, start + first, start + first + second, start + first + second + third]
            where ends.All(end => end >= -Leg && end < gains.Width + Leg)
            let turns = Math.Abs(second - first) + Math.Abs(third - second)
            select (Sum: Gathered(Places(ends)) - TurnCost * turns, Places: Places(ends))).MaxBy(path => path.Sum);

        var (sum, places) = new SeamTracing(Leg, TurnCost).Best(gains);

        Assert.Equal(best.Sum, sum, 1e-4f);
        Assert.Equal(Gathered(best.Places), Gathered(places), 1e-4f);
    });

    private static Plane<float> Noise(Random random, int width, int height)
    {
        var plane = new Plane<float>(new Rectangle(0, 0, width, height));
        foreach (ref float value in plane.Span)
        {
            value = 2 * random.NextSingle() - 1;
        }

        return plane;
    }
}
