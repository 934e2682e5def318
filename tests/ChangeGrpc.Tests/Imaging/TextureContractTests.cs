using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Processing;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.Tests.Imaging;

/// <summary>What every texture promises.</summary>
public sealed class TextureContractTests
{
    private static readonly GreyScale Bytes = new(0, 255);

    private static readonly ITexture[] Textures =
    [
        new SpectralBands(),
        new AttributeProfile(Bytes, [new(RegionMeasure.Deviation, 10), new(RegionMeasure.Inertia, 0.25)], Reach: 9),
        new MorphologicalProfile(Bytes, [1, 3], Reach: 9, IsDifferential: false),
        new MorphologicalProfile(Bytes, [2], Reach: 6, IsDifferential: true),
        new Glcm(Bytes, 16, [new(3, 1), new(7, 2)], [0, 45, 120], Enum.GetValues<GlcmMeasure>()),
        new Occurrence([3, 7]),
        new PixelShapeIndex(Bytes, Lines: 9, Tolerance: 60, Longest: 20),
        new Fractal(Bytes, Side: 9),
        new Gabor([3, 5], Orientations: 3),
        new Contourlet([8, 2]),
        new StationaryHaar(3, AlongBands: false),
        new StationaryHaar(3, AlongBands: true),
    ];

    public static TheoryData<string> Names => [.. Textures.Select(texture => texture.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void Tiles_of_any_size_give_the_whole_scenes_features(string name) => Seeded.Check(3, random =>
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
                // Gabor filters take a shorter way through a tile that has no nodata.
                Assert.Equal(
                    expected.Crop(tile).Span.ToArray(),
                    part.Span.ToArray(),
                    (a, b) => a.Equals(b) || (texture is Gabor && Math.Abs(a - b) < 1e-4));
                Assert.Equal(
                    bands.Max(band => band.Crop(tile).Span.Count(float.NaN)) > 0, part.Span.Contains(float.NaN));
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
            Assert.Equal(1, smooth / (texture.UnitLength(3) ?? 1) / component[x, y], 0.001);
        }
    }

    [Theory]
    [InlineData("spectral")]
    [InlineData("ap")]
    [InlineData("mp")]
    [InlineData("contourlet")]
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

    [Theory]
    [InlineData("occurrence")]
    [InlineData("glcm")]
    [InlineData("dmp")]
    [InlineData("fractal")]
    [InlineData("gabor")]
    [InlineData("contourlet")]
    public void Flat_ground_is_as_flat_beside_nodata_and_the_edge(string name)
    {
        var random = new Random(1);
        var flat = Images.From(
            new Rectangle(0, 0, 30, 30), (x, y) => x + y > 0 && random.Next(3) == 0 ? float.NaN : 90);

        Assert.All(Named(name).Compute([flat]), feature => Assert.All(
            Images.Pixels(flat.Window),
            at => Assert.Equal(flat[at.X, at.Y] * 0 + feature[0, 0], feature[at.X, at.Y], 1e-3)));
    }

    private static ITexture Named(string name) => Textures.Single(texture => texture.Name == name);

    private static Plane<float> Component(ITexture texture, Plane<float>[] before, Plane<float>[] after)
    {
        string[] names = [.. before.Select(_ => "band")];
        var component = texture.UnitLength(names.Length) is null
            ? new ChangeComponent(texture, [.. texture.FeatureNames(names).Select(_ => 1f)])
            : ChangeComponent.InBandUnits(texture, names);
        var padded = Rectangle.Inflate(before[0].Window, component.Halo, component.Halo);
        var (earlier, later) = (Images.Read(before, padded), Images.Read(after, padded));
        return Processor.Cpu.Components([component], earlier, later, before[0].Window)[0];
    }
}
