using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Structural;

namespace ChangeGrpc.Tests.Imaging;

public sealed class MovedEdgesTests
{
    [Fact]
    public void The_discount_is_that_of_its_formula_beside_nodata_too() => Seeded.Check(20, random =>
    {
        var edges = new MovedEdges(Reach: random.Next(1, 4), Faint: 0.1f);
        var window = new Rectangle(random.Next(-9, 9), random.Next(-9, 9), random.Next(1, 30), random.Next(1, 12));
        var wide = Rectangle.Inflate(window, edges.Halo, edges.Halo);
        using Plane<float> intensity = new(wide), earlier = new(wide), later = new(wide);
        for (int at = 0; at < intensity.Span.Length; at++)
        {
            float Value() => MathF.Pow(random.NextSingle(), 6);
            (intensity.Span[at], earlier.Span[at], later.Span[at]) =
                random.Next(9) == 0 ? (float.NaN, float.NaN, float.NaN) : (Value(), Value(), Value());
        }

        IEnumerable<Point> Around(Point at) =>
            from y in Enumerable.Range(at.Y - edges.Reach, 2 * edges.Reach + 1)
            from x in Enumerable.Range(at.X - edges.Reach, 2 * edges.Reach + 1)
            where !float.IsNaN(intensity[x, y])
            select new Point(x, y);
        float Least(Plane<float> plane, Point at) => Around(at).Min(near => plane[near.X, near.Y]);
        float Outside(float value, Plane<float> plane, Point at) =>
            Math.Max(Least(plane, at) - value, value - Around(at).Max(near => plane[near.X, near.Y]));
        float Plain(Point at)
        {
            var (was, now) = (earlier[at.X, at.Y], later[at.X, at.Y]);
            float novel = Math.Max(0, Math.Max(Outside(now, earlier, at), Outside(was, later, at)));
            return Math.Max(
                Around(at).Max(near => Least(intensity, near)),
                intensity[at.X, at.Y] * (novel + edges.Faint) / (Math.Abs(now - was) + edges.Faint));
        }

        using var found = edges.Discount(intensity, earlier, later, window);

        for (int at = 0; at < found.Span.Length; at++)
        {
            var pixel = new Point(window.X + at % window.Width, window.Y + at / window.Width);
            Assert.Equal(float.IsNaN(intensity[pixel.X, pixel.Y]) ? float.NaN : Plain(pixel), found.Span[at], 1e-6f);
        }
    });
}
