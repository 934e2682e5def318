using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.Tests.Imaging;

/// <summary>What every texture promises.</summary>
public sealed class TextureContractTests
{
    private static readonly ITexture[] Textures =
    [
        new SpectralBands(),
        new AttributeProfile(new GreyScale(0, 255), [10, 40, 70], Reach: 9),
        new StationaryHaar(3, AlongBands: false),
        new StationaryHaar(3, AlongBands: true),
    ];

    public static TheoryData<string> Names => [.. Textures.Select(texture => texture.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void Tiles_of_any_size_give_the_whole_scenes_features(string name) => Seeded.Check(6, random =>
    {
        var texture = Named(name);
        Plane<float>[] bands =
            [.. Enumerable.Range(0, random.Next(2, 6)).Select(_ => Images.Blotchy(random, 47, 39, nodata: 0.01))];
        var whole = texture.Compute(bands);

        Assert.Equal(whole.Length, texture.FeatureNames([.. bands.Select((_, i) => $"b{i}")]).Distinct().Count());
        foreach (var tile in new Tiling(bands[0].Window, random.Next(5, 30)).RowByRow())
        {
            foreach (var (expected, part) in whole.Zip(texture.Compute(bands, tile)))
            {
                Assert.Equal(expected.Crop(tile).Span.ToArray(), part.Span.ToArray());
            }
        }
    });

    [Theory]
    [MemberData(nameof(Names))]
    public void A_component_is_the_smoothed_length_of_the_difference_of_features(string name)
    {
        var (texture, random) = (Named(name), new Random(2));
        Plane<float>[] Date() =>
            [Images.Blotchy(random, 30, 20), Images.Blotchy(random, 30, 20), Images.Blotchy(random, 30, 20)];
        var (before, after) = (Date(), Date());
        var pairs = texture.Compute(before).Zip(texture.Compute(after)).ToArray();
        double Length(int x, int y) => Math.Sqrt(pairs.Sum(pair => Math.Pow(pair.Second[x, y] - pair.First[x, y], 2)));

        var component = Component(texture, before, after);

        foreach (var (x, y) in Images.Pixels(Rectangle.Inflate(component.Window, -1, -1)))
        {
            double smooth = Images.Pixels(new Rectangle(-1, -1, 3, 3))
                .Sum(step => Length(x + step.X, y + step.Y) * (2 - Math.Abs(step.X)) * (2 - Math.Abs(step.Y)) / 16);
            Assert.Equal(smooth / texture.UnitLength(3), component[x, y], 0.01);
        }
    }

    [Theory]
    [InlineData("spectral")]
    [InlineData("ap")]
    [InlineData("wt2d")]
    [InlineData("wt3d")]
    public void A_component_is_in_the_unit_of_the_bands_up_to_the_edge_of_nodata(string name)
    {
        var before = Images.From(new Rectangle(0, 0, 20, 20), (x, y) => x > 12 && y > 6 ? float.NaN : 100);
        var after = Images.From(before.Window, (x, y) => before[x, y] + 7);

        var component = Component(Named(name), [before, before], [after, after]);

        Assert.All(
            Images.Pixels(before.Window), at => Assert.Equal(after[at.X, at.Y] - 100, component[at.X, at.Y], 0.001));
    }

    private static ITexture Named(string name) => Textures.Single(texture => texture.Name == name);

    private static Plane<float> Component(ITexture texture, Plane<float>[] before, Plane<float>[] after)
    {
        int halo = ChangeComponent.Halo([texture]);
        var padded = Rectangle.Inflate(before[0].Window, halo, halo);
        return ChangeComponent.Compute(
            [texture], Images.Read(before, padded), Images.Read(after, padded), before[0].Window)[0];
    }
}
