using System.Numerics;
using ChangeGrpc.Imaging.Buildings;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Tests.Imaging;

/// <summary>The kernels that find buildings and floods.</summary>
public sealed class KindTests
{
    [Fact]
    public void Erosion_by_a_square_is_the_least_of_nine_pixels()
    {
        var random = new Random(1);
        using var image = Images.From(new Rectangle(-3, 5, 37, 11), (_, _) => random.NextSingle());

        using var eroded = Erosion.BySquare(image);

        Assert.Equal(new Rectangle(-2, 6, 35, 9), eroded.Window);
        Assert.All(Images.Pixels(eroded.Window), at => Assert.Equal(
            Images.Pixels(new Rectangle(at.X - 1, at.Y - 1, 3, 3)).Min(near => image[near.X, near.Y]),
            eroded[at.X, at.Y]));
    }

    [Fact]
    public void An_enclosing_box_is_as_small_as_that_of_any_angle()
    {
        var patches = RandomPatches();

        Assert.NotEmpty(patches);
        Assert.All(patches, patch =>
        {
            Vector2[] points =
                [.. PixelsOf(patch).Select(at => new Vector2(at.X - patch.Bounds.X, at.Y - patch.Bounds.Y))];
            float Extent(double angle) =>
                points.Max(point => (float)(point.X * Math.Cos(angle) + point.Y * Math.Sin(angle)));
            double least = Enumerable.Range(0, 900).Select(step => step * Math.PI / 1800).Min(angle =>
                (Extent(angle) + Extent(angle + Math.PI))
                * (Extent(angle + Math.PI / 2) + Extent(angle - Math.PI / 2)));

            var box = EnclosingBox.Of(patch);

            Assert.InRange(box.Area, 0.99 * least - 0.1, least + 0.01);
            Assert.All(points, point => Assert.True(box.Holds(point, 0.01f)));
        });
    }

    [Fact]
    public void A_footprint_is_all_that_cannot_be_reached_from_outside()
    {
        int filled = 0;
        foreach (var patch in RandomPatches())
        {
            var footprint = new Footprint(patch, EnclosingBox.Of(patch), grows: false);
            var (own, bounds) = (PixelsOf(patch).ToHashSet(), footprint.Bounds);
            HashSet<(int X, int Y)> outside = [];
            for (Stack<(int X, int Y)> next = new([(bounds.X, bounds.Y)]); next.TryPop(out var at);)
            {
                if (bounds.Contains(at.X, at.Y) && !own.Contains(at) && outside.Add(at))
                {
                    Array.ForEach([(at.X + 1, at.Y), (at.X - 1, at.Y), (at.X, at.Y + 1), (at.X, at.Y - 1)], next.Push);
                }
            }

            Assert.All(Images.Pixels(bounds), at => Assert.Equal(!outside.Contains(at), footprint.Holds(at.X, at.Y)));
            filled += footprint.Area - patch.Area;
        }

        Assert.True(filled > 0);
    }

    [Fact]
    public void A_roof_with_a_chimney_and_worn_corners_is_drawn_as_a_rectangle()
    {
        using var picture = Images.Drawn("01111110\n11111111\n11101111\n11111111\n11111111\n01111110");
        var patch = Assert.Single(Patch.Find(ChangeMask.AtThreshold(picture, 1), ChangeMask.Changed));
        using var drawn = new Plane<float>(Rectangle.Inflate(picture.Window, 2, 2), 0);

        new Footprint(patch, EnclosingBox.Of(patch), grows: false).Draw(drawn, 1);

        Assert.All(Images.Pixels(drawn.Window), at =>
            Assert.Equal(picture.Window.Contains(at.X, at.Y) ? 1 : 0, drawn[at.X, at.Y]));
    }

    [Theory]
    [InlineData(0, 3.5f, 16)] // Dry ground under ripples is taken in, as far as a flood grows.
    [InlineData(5, 5, 16)] // So is grass that was dark before.
    [InlineData(0, 2, 0)] // Ground that is still bright is not,
    [InlineData(9, 9, 0)] // nor a lake,
    [InlineData(7, 4, 0)] // nor ground that has dried.
    public void A_radar_flood_grows_from_ground_that_darkened(float was, float now, int grown)
    {
        var window = new Rectangle(0, 0, 40, 1);
        var wide = Rectangle.Inflate(window, RadarFlood.Halo, RadarFlood.Halo);
        using var before = Images.From(wide, (x, _) => x < 10 ? 0 : was);
        using var after = Images.From(wide, (x, _) => x < 10 ? 9 : now);

        using var flood = new RadarFlood(Shore: 4, Sure: 8).Measure(before, after);

        Assert.Equal(Enumerable.Range(0, 40).Select(x => x < 10 + grown), flood.Span.ToArray().Select(at => at >= 1));
    }

    private static List<Patch> RandomPatches()
    {
        var random = new Random(2);
        using var noise = Images.From(new Rectangle(7, -4, 60, 50), (_, _) => random.NextSingle());
        return Patch.Find(ChangeMask.AtThreshold(noise, 0.45f), ChangeMask.Changed);
    }

    private static IEnumerable<(int X, int Y)> PixelsOf(Patch patch) =>
        patch.Runs.SelectMany(run => Enumerable.Range(run.Left, run.Length).Select(x => (x, run.Y)));
}
