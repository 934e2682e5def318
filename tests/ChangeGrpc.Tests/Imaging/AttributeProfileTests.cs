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

        var features = new AttributeProfile(Bytes, [10], Reach: 4).Compute([image]);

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
            "1111111\n111.111\n1111111", Images.Draw(new AttributeProfile(Bytes, [10], 4).Compute([image])[0]));
    }

    [Fact]
    public void Equals_a_search_through_every_level_set() => Seeded.Check(40, random =>
    {
        var image = Images.Blotchy(random, random.Next(1, 22), random.Next(1, 22), nodata: random.Next(3) * 0.15);
        image[0, 0] = random.Next(2) * 255;
        var profile = new AttributeProfile(Bytes, [random.Next(12) + 0.01, 25.01], Reach: random.Next(1, 25));

        var features = profile.Compute([image]);

        var cases = from sign in new[] { 1, -1 } from deviation in profile.Deviations select (sign, deviation);
        foreach (var (feature, (sign, deviation)) in features.Zip(cases))
        {
            var plain = Images.From(image.Window, (x, y) => Filter(image, (x, y), sign, deviation, profile.Reach));
            Assert.Equal(plain.Span.ToArray(), feature.Span.ToArray());
        }
    });

    /// <summary>
    /// Steps away from the pixel's own level until the component around it survives, or can grow no more.
    /// </summary>
    private static float Filter(Plane<float> image, (int X, int Y) pixel, int sign, double deviation, int reach)
    {
        var levels = Images.Connected(pixel, image.Window, (x, y) => !float.IsNaN(image[x, y]))
            .Select(at => sign * image[at.X, at.Y]).Where(level => level <= sign * image[pixel.X, pixel.Y]).Distinct();
        float result = float.NaN;
        foreach (float level in levels.OrderDescending())
        {
            var component = Images.Connected(pixel, image.Window, (x, y) => sign * image[x, y] >= level);
            double[] values = [.. component.Select(at => (double)image[at.X, at.Y])];
            double mean = values.Average();
            int length = 1 + Math.Max(
                component.Max(at => at.X) - component.Min(at => at.X),
                component.Max(at => at.Y) - component.Min(at => at.Y));
            result = (float)(sign > 0 ? values.Min() : values.Max());
            if (length > reach || Math.Sqrt(values.Average(value => (value - mean) * (value - mean))) >= deviation)
            {
                break;
            }
        }

        return result;
    }
}
