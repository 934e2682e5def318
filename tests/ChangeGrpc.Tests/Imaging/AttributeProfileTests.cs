using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.Tests.Imaging;

public sealed class AttributeProfileTests
{
    private static readonly GreyScale Bytes = new(0, 255);

    [Fact]
    public void A_thinning_levels_short_even_regions_and_keeps_long_ones()
    {
        var image = Images.Drawn("""
            1111111
            1771111
            1771501
            1111111
            4444411
            """);

        var features = new AttributeProfile(Bytes, [new(RegionMeasure.Deviation, 10)], Reach: 4).Compute([image]);

        Assert.Equal(
            """
            1111111
            1111111
            1111101
            1111111
            4444411
            """,
            Images.Draw(features[0]));
        Assert.Equal(Images.Draw(image).Replace('0', '1'), Images.Draw(features[1]));
    }

    [Fact]
    public void Nodata_cuts_a_long_region_into_short_ones()
    {
        var image = Images.Drawn("""
            1111111
            555.555
            1111111
            """);

        Assert.Equal(
            "1111111\n111.111\n1111111",
            Images.Draw(new AttributeProfile(Bytes, [new(RegionMeasure.Deviation, 10)], 4).Compute([image])[0]));
    }

    [Fact]
    public void Equals_a_search_through_every_level_set() => Seeded.Check(25, random =>
    {
        var image = Images.Blotchy(random, random.Next(1, 22), random.Next(1, 22), nodata: random.Next(3) * 0.15);
        image[0, 0] = random.Next(2) * 255;
        AttributeFilter[] filters =
        [
            new(RegionMeasure.Deviation, random.Next(25) + 0.01), new(RegionMeasure.Area, random.Next(40)),
            new(RegionMeasure.Diagonal, random.Next(12)), new(RegionMeasure.Inertia, random.NextDouble() / 2),
        ];
        var profile = new AttributeProfile(Bytes, filters, Reach: random.Next(1, 25));

        var features = profile.Compute([image]);

        var cases = from sign in new[] { 1, -1 } from filter in filters select (sign, filter);
        foreach (var (feature, (sign, filter)) in features.Zip(cases))
        {
            var plain = Images.From(image.Window, (x, y) => Filter(image, (x, y), sign, filter, profile.Reach));
            Assert.Equal(plain.Span.ToArray(), feature.Span.ToArray());
        }
    });

    /// <summary>
    /// Steps away from the pixel's own level until the component around it survives, or can grow no more.
    /// </summary>
    private static float Filter(Plane<float> image, (int X, int Y) pixel, int sign, AttributeFilter filter, int reach)
    {
        var levels = Images.Connected(pixel, image.Window, (x, y) => !float.IsNaN(image[x, y]))
            .Select(at => sign * image[at.X, at.Y]).Where(level => level <= sign * image[pixel.X, pixel.Y]).Distinct();
        float result = float.NaN;
        foreach (float level in levels.OrderDescending())
        {
            var component = Images.Connected(pixel, image.Window, (x, y) => sign * image[x, y] >= level);
            double[] values = [.. component.Select(at => (double)image[at.X, at.Y])];
            var (xs, ys) =
                (component.Select(at => (double)at.X).ToArray(), component.Select(at => (double)at.Y).ToArray());
            (double width, double height) = (xs.Max() - xs.Min() + 1, ys.Max() - ys.Min() + 1);
            double measure = filter.Measure switch
            {
                RegionMeasure.Deviation => Math.Sqrt(Variance(values)),
                RegionMeasure.Area => values.Length,
                RegionMeasure.Diagonal => Math.Sqrt(width * width + height * height),
                _ => (Variance(xs) + Variance(ys)) / values.Length,
            };
            result = (float)(sign > 0 ? values.Min() : values.Max());
            if (Math.Max(width, height) > reach || measure >= filter.Threshold)
            {
                break;
            }
        }

        return result;
    }

    private static double Variance(double[] values) =>
        values.Average(value => value * value) - Math.Pow(values.Average(), 2);
}
