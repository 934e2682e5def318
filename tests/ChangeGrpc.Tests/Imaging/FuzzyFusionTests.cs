using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Tests.Imaging;

public sealed class FuzzyFusionTests
{
    [Fact]
    public void Intensity_is_the_factor_at_which_the_papers_rule_flips() => Seeded.Check(30, random =>
    {
        double[] thresholds = [.. Enumerable.Range(0, random.Next(1, 8)).Select(_ => 0.1 + 50 * random.NextDouble())];
        var window = new Rectangle(0, 0, 37, 11);
        Plane<float>[] components =
            [.. thresholds.Select(t => Images.From(window, (_, _) => (float)(t * (0.6 + 0.6 * random.NextDouble()))))];

        var intensity = FuzzyFusion.Intensity(components, thresholds);

        foreach (var (x, y) in Images.Pixels(window))
        {
            double Vote(double factor) =>
                components.Zip(thresholds, (component, t) => Membership(component[x, y], t * factor)).Average();
            Assert.True(Vote(intensity[x, y] * 0.999) >= 0.5);
            Assert.True(Vote(intensity[x, y] * 1.001) < 0.5);

            // Single precision cannot tell a vote of one half from one a hair under it.
            Assert.True(intensity[x, y] >= 1 == Vote(1) >= 0.5 || Math.Abs(Vote(1) - 0.5) < 1e-5);
        }
    });

    [Fact]
    public void Intensity_does_not_saturate_and_keeps_nodata_and_zero()
    {
        float[] values = [0, -3, 9, 9000, float.NaN];
        var component = Images.From(new Rectangle(0, 0, 5, 1), (x, _) => values[x]);

        var intensity = FuzzyFusion.Intensity([component, component], [10, 10]);

        Assert.Equal([0, 0, 1, 1000, double.NaN], intensity.Span.ToArray().Select(value => Math.Round(value)));
        Assert.Equal([0, 0, 0, 1, 255], ChangeMask.AtThreshold(intensity, 2).Span.ToArray());
    }

    /// <summary>Equation 2 of the paper, with its third branch squared as it should be.</summary>
    private static double Membership(double x, double threshold)
    {
        (double a, double c) = (0.8 * threshold, threshold);
        return x <= a ? 0 : x <= (a + c) / 2
            ? 2 * Math.Pow((x - a) / (c - a), 2)
            : x <= c ? 1 - 2 * Math.Pow((x - c) / (c - a), 2) : 1;
    }
}
