using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Thresholds;

namespace ChangeGrpc.Tests.Imaging;

public sealed class SurveyStatisticsTests
{
    [Fact]
    public void Quantiles_and_the_median_deviation_are_those_of_a_plain_sort() => Seeded.Check(50, random =>
    {
        float[] values = [.. Enumerable.Range(0, 2 * random.Next(900) + 1).Select(_ => random.Next(-400, 900) / 4f)];
        float median = values.Order().ElementAt(values.Length / 2);

        var quantiles = new Quantiles(values);

        Assert.Equal(values.Order(), quantiles.Sorted.ToArray());
        Assert.Equal(median, quantiles.Median);
        Assert.Equal(
            values.Select(value => Math.Abs(value - median)).Order().ElementAt(values.Length / 2),
            quantiles.MedianDeviation());
    });

    [Fact]
    public void Otsus_threshold_leaves_the_least_variance_within_the_classes() => Seeded.Check(20, random =>
    {
        float[] values =
            [.. Enumerable.Range(0, 200).Select(i => 10 * random.NextSingle() + (i % 5 == 0 ? random.Next(30) : 0))];
        double Within(double threshold) =>
            values.GroupBy(value => value > threshold)
                .Sum(side => side.Sum(value => Math.Pow(value - side.Average(), 2)));

        Assert.Equal(values.Min(value => Within(value)), Within(Otsu.Threshold(new Quantiles(values))), 6);
    });

    [Fact]
    public void The_automatic_threshold_lies_above_noise_and_between_noise_and_change()
    {
        var random = new Random(1);
        float[] noise = [.. Enumerable.Range(0, 5000).Select(_ => 1 + random.NextSingle())];

        Assert.InRange(Otsu.Threshold(new Quantiles(noise)), 1, 2);
        Assert.True(AutomaticThreshold.Threshold(new Quantiles(noise)) > 2);
        Assert.InRange(
            AutomaticThreshold.Threshold(new Quantiles([.. noise, .. noise[..500].Select(value => value + 20)])),
            2,
            21);
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.1)]
    [InlineData(0.35)]
    public void Normalization_finds_gain_and_offset_despite_change(double changed)
    {
        var random = new Random(1);
        float[][] before = [.. Enumerable.Range(0, 3).Select(_ => Images.Blotchy(random, 150, 150).Span.ToArray())];
        float[][] after = [.. before.Select(band => band.Select((value, i) =>
            1000 + 16 * (i < changed * band.Length ? 250 + random.Next(20) : value + 2 * random.NextSingle() - 1))
                .ToArray())];

        var normalization = Normalization.Unmatched(before, after).Match(before, after);

        foreach (var (earlier, later) in normalization.Before.Zip(normalization.After))
        {
            Assert.Equal(earlier.Apply(40), later.Apply(1000 + 16 * 40), 0.01);
            Assert.Equal(earlier.Apply(200), later.Apply(1000 + 16 * 200), 0.01);
        }
    }

    [Fact]
    public void A_constant_band_gets_a_usable_scale()
    {
        var normalization = Normalization.Unmatched([[5, 5, 5]], [[8, 8, 8]]).Match([[5, 5, 5]], [[8, 8, 8]]);
        var grey = GreyScale.Fit([5, 5, 5]);

        Assert.Equal((0, 0), (normalization.Before[0].Apply(5), normalization.After[0].Apply(8)));
        Assert.True(grey.Step > 0);
    }
}
