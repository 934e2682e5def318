using System.Numerics;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;
using MathNet.Numerics.Distributions;

namespace ChangeGrpc.Tests.Imaging;

public sealed class ElevationTests
{
    private static readonly Rectangle Window = new(5, 7, 37, 21);
    private static readonly Rectangle Around = Rectangle.Inflate(Window, 12, 12);

    [Fact]
    public void A_bent_surface_is_moved_exactly() => Seeded.Check(20, random =>
    {
        static float Height(float x, float y) => 0.02f * x * x - 0.03f * y * y + 0.01f * x * y + 0.5f * x;
        var shift = new Vector2(random.NextSingle(), random.NextSingle()) * 12 - new Vector2(6);

        using var moved = SurfaceShift.Undo(Images.From(Around, (x, y) => Height(x, y)), shift, Window);

        Assert.All(
            Images.Pixels(Window),
            at => Assert.Equal(Height(at.X + shift.X, at.Y + shift.Y), moved[at.X, at.Y], 1e-4));
    });

    [Fact]
    public void A_wall_gets_no_ditch_and_a_void_does_not_grow()
    {
        var surface = Images.Drawn(string.Join('\n', Enumerable.Repeat("111199999.9999", 5)));

        using var moved = SurfaceShift.Undo(surface, new Vector2(0.25f, 0), new Rectangle(2, 2, 10, 1));

        Assert.Equal("1399999.99", Images.Draw(moved));
    }

    [Fact]
    public void A_slope_is_that_of_the_gentler_date_on_oblong_pixels_and_beside_voids()
    {
        var gentle = Images.From(Around, (x, y) => (x, y) == (20, 15) ? float.NaN : 0.6f * x + 2 * y);
        var steep = Images.From(Around, (x, _) => 9 * x);

        using var codes = Slopes.Of(steep, gentle, new PixelSpacing([new(2, 5), new(2, 5)], 100), Window);

        Assert.All(
            Images.Pixels(Window).Where(at => at != (20, 15)),
            at => Assert.Equal(0.5, Slopes.Tangent(codes[at.X, at.Y]), 0.005));
    }

    [Fact]
    public void The_variance_of_a_mean_is_near_the_sum_over_all_pairs_of_pixels()
    {
        var correlation = new ErrorCorrelation([(0, 0.5), (3, 0.3), (20, 0.2)]);
        foreach (var region in (Rectangle[])[new(0, 0, 24, 24), new(0, 0, 150, 4), new(0, 0, 3, 3)])
        {
            var pixels = Images.Pixels(region).ToArray();
            double exact =
                pixels.Average(a => pixels.Average(b => correlation.At(double.Hypot(a.X - b.X, a.Y - b.Y))));
            var places = Enumerable.Range(0, region.Height)
                .Aggregate(default(Scatter), (sum, y) => sum + Scatter.Of(new PixelRun(y, 0, region.Width)));

            Assert.InRange(correlation.OverRegion(places) / exact, 0.9, 1.15);
            Assert.True(correlation.OverDisc(pixels.Length) > 0.95 * exact);
        }
    }

    [Fact]
    public void The_variogram_finds_a_small_share_that_reaches_far_and_invents_none()
    {
        const int Width = 4;
        var (random, scene) = (new Random(1), new Rectangle(0, 0, 512, 512));
        Plane<float> White(Rectangle window) => Images.From(window, (_, _) => (float)Normal.Sample(random, 0, 1));
        var own = White(scene);
        var swells = GaussianBlur.Apply(White(Rectangle.Inflate(scene, 12, 12)), Width, scene);
        float scale = 2 * MathF.Sqrt(MathF.PI * 0.04f) * Width;
        var mixed = Images.From(scene, (x, y) => MathF.Sqrt(0.96f) * own[x, y] + scale * swells[x, y]);

        double truth = new ErrorCorrelation([(0, 0.96), (2 * Width, 0.04)]).OverDisc(2000);
        Assert.InRange(Variogram.Fit([mixed]).OverDisc(2000) / truth, 0.75, 1.3);
        Assert.InRange(Variogram.Fit([own]).OverDisc(2000) * 2000, 0.9, 1.4);
    }

    [Fact]
    public void A_window_with_its_halo_has_the_codes_of_the_whole() => Seeded.Check(3, random =>
    {
        var scene = new Rectangle(0, 0, 520, 120);
        var heights = Images.From(scene, (x, y) => random.NextDouble() < 0.01
            ? float.NaN
            : (float)(Normal.Sample(random, 0, 1) + 4 * Math.Sin(x / 47.0) * Math.Pow(Math.Sin(y / 30.0), 3)));
        var errors = Images.From(scene, (_, _) => 1);
        var detection = new HeightDetection([1, 0.4f, 0.2f, 0.1f, 0.05f], [5, 5, 5, 5, 5], 0.01f);
        var tile = new Rectangle(random.Next(150, 300), 0, 60, 120);
        var part = Rectangle.Inflate(tile, HeightDetection.Halo, 0);

        byte[] whole = detection.Find(heights, errors).Crop(tile).Span.ToArray();

        Assert.Equal(3, whole.Distinct().Count());
        Assert.Equal(whole, detection.Find(heights.Crop(part), errors.Crop(part)).Crop(tile).Span.ToArray());
    });

    [Fact]
    public void A_deep_pit_keeps_its_outline_and_a_spike_is_no_change()
    {
        var (scene, pit) = (new Rectangle(0, 0, 90, 90), new Rectangle(20, 30, 25, 12));
        var heights = Images.From(scene, (x, y) => pit.Contains(x, y) ? -40 : (x, y) == (70, 70) ? 300 : 0);
        var detection = new HeightDetection([1, 0.4f, 0.2f, 0.1f, 0.05f], [5, 5, 5, 5, 5], 0.01f);

        using var codes = detection.Find(heights, Images.From(scene, (_, _) => 1));

        Assert.Equal(Images.Pixels(pit), Images.Pixels(scene).Where(at => codes[at.X, at.Y] != HeightDetection.Same));
    }
}
