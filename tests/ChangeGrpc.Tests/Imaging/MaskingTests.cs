using ChangeGrpc.Imaging.Masking;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Tests.Imaging;

public sealed class MaskingTests
{
    [Fact]
    public void A_set_spreads_so_many_steps_through_another_and_across_corners()
    {
        var through = Draw(".##...", "...#..", "....##", "#.....");
        var start = Draw("#.....", "......", "......", "......");

        Assert.Equal(Draw("###...", "...#..", "......", "......").Pixels(), start.Spread(through, 3).Pixels());
        Assert.Equal(Draw("###...", "...#..", "....##", "......").Pixels(), start.Spread(through).Pixels());
        Assert.Equal([5, 1], through.Parts().Select(part => part.Length));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Growing_is_its_plain_twin(int radius)
    {
        var (size, random) = (new Size(71, 23), new Random(radius));
        int[] all = [.. Enumerable.Range(0, size.Width * size.Height)];
        int[] seeds = Array.FindAll(all, _ => random.Next(100) == 0);

        var near = all.Where(pixel => seeds.Any(seed => radius >= Math.Max(
            Math.Abs(seed % size.Width - pixel % size.Width), Math.Abs(seed / size.Width - pixel / size.Width))));

        Assert.Equal(near, PixelSet.Of(seeds, size).Grow(radius).Pixels());
    }

    [Fact]
    public void The_blur_is_the_weighted_mean_of_the_valid_pixels()
    {
        const double Deviation = 1.7;
        var random = new Random(1);
        using var plane = new Plane<float>(new Rectangle(-3, 5, 21, 300));
        foreach (ref float value in plane.Span)
        {
            value = random.Next(10) == 0 ? float.NaN : random.NextSingle();
        }

        using var blurred = GaussianBlur.Apply(plane, Deviation, plane.Window);

        int reach = GaussianBlur.Reach(Deviation);
        foreach (var (x, y) in Places(plane.Window))
        {
            var around = Rectangle.Inflate(new Rectangle(x, y, 1, 1), reach, reach);
            var terms = (
                from at in Places(Rectangle.Intersect(around, plane.Window))
                where !float.IsNaN(plane[at.X, at.Y])
                let weight = Math.Exp(-0.5 * Math.Pow(double.Hypot(at.X - x, at.Y - y) / Deviation, 2))
                select (Weight: weight, Value: weight * plane[at.X, at.Y])).ToArray();
            double mean = terms.Sum(term => term.Value) / terms.Sum(term => term.Weight);
            Assert.Equal(float.IsNaN(plane[x, y]) ? double.NaN : mean, blurred[x, y], 1e-5);
        }
    }

    private static IEnumerable<(int X, int Y)> Places(Rectangle window) =>
        from y in Enumerable.Range(window.Y, window.Height)
        from x in Enumerable.Range(window.X, window.Width)
        select (x, y);

    private static PixelSet Draw(params string[] rows) => PixelSet.Of(
        string.Concat(rows).Index().Where(pixel => pixel.Item == '#').Select(pixel => pixel.Index),
        new Size(rows[0].Length, rows.Length));
}
