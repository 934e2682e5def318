using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.Tests.Imaging;

public sealed class StationaryHaarTests
{
    [Fact]
    public void The_last_approximation_is_the_centred_box_sum() => Seeded.Check(8, random =>
    {
        int levels = random.Next(1, 5);
        int side = 1 << levels;
        var image = Images.Blotchy(random, 41, 37);

        var approximation = new StationaryHaar(levels, AlongBands: false).Compute([image])[^1];

        foreach (var (x, y) in Images.Pixels(Rectangle.Inflate(image.Window, -side / 2, -side / 2)))
        {
            float sum = Images.Pixels(new Rectangle(x - side / 2, y - side / 2, side, side))
                .Sum(at => image[at.X, at.Y]);
            Assert.Equal(sum / side, approximation[x, y], 0.01);
        }
    });

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Flat_ground_has_no_detail_beside_nodata_or_the_edge(bool alongBands)
    {
        var random = new Random(1);
        var flat = Images.From(new Rectangle(0, 0, 30, 30), (_, _) => random.Next(4) == 0 ? float.NaN : 50);
        var haar = new StationaryHaar(3, alongBands);

        var details = haar.FeatureNames(["a", "b"])
            .Zip(haar.Compute([flat, flat]))
            .Where(feature => feature.First.Contains('H'));

        Assert.Equal(
            [0f], details.SelectMany(detail => detail.Second.Span.ToArray()).Where(float.IsFinite).Distinct());
    }

    [Fact]
    public void An_upright_edge_shows_in_the_difference_along_x_only()
    {
        var haar = new StationaryHaar(1, AlongBands: false);
        Plane<float>[] features = haar.Compute([Images.Drawn("3311\n3311")]);

        Assert.Equal(["wt2d a HH1", "wt2d a HL1", "wt2d a LH1", "wt2d a LL1"], haar.FeatureNames(["a"]));
        Assert.Equal([0, 2, 0, 4], features.Select(feature => Math.Round(feature[2, 1], 4)));
    }
}
