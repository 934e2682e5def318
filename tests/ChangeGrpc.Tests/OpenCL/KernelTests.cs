using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Processing;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Structural;
using ChangeGrpc.Imaging.Textures;
using ChangeGrpc.OpenCL;

namespace ChangeGrpc.Tests.OpenCL;

/// <summary>Each kernel against the CPU, on the first OpenCL device, with nodata and odd sizes.</summary>
public sealed class KernelTests
{
    private static readonly GreyScale Bytes = new(0, 255);

    private static readonly ITexture[] Textures =
    [
        new Glcm(Bytes, 16, [new(3, 1), new(9, 2)], [0, 45, 120], Enum.GetValues<GlcmMeasure>()),
        new Glcm(Bytes, 256, [new(17, 1)], [90, 135], [GlcmMeasure.Asm, GlcmMeasure.Entropy, GlcmMeasure.Deviation]),
        new PixelShapeIndex(Bytes, Lines: 21, Tolerance: 60, Longest: 30),
        new Gabor([3, 7.5], Orientations: 3),
        new StationaryHaar(3, AlongBands: false),
        new StationaryHaar(3, AlongBands: true),
    ];

    private readonly OpenClProcessor device = new(OpenClDevice.All[0]);

    public static TheoryData<int> Places => [.. Enumerable.Range(0, Textures.Length)];

    [Theory]
    [MemberData(nameof(Places))]
    public void Features_are_those_of_the_cpu(int place)
    {
        var (texture, random) = (Textures[place], new Random(place));
        foreach (var (width, height, bands, nodata) in new[] { (131, 37, 3, 0.01), (5, 3, 2, 0), (33, 65, 4, 0.2) })
        {
            var window = new Rectangle(0, 0, width, height);
            var image = Scene(random, window, bands, nodata, texture.Halo);

            AssertAlike(Processor.Cpu.Stack([texture], image, window), device.Stack([texture], image, window));
        }
    }

    [Fact]
    public void Components_are_those_of_the_cpu_also_beside_one_that_has_no_kernel()
    {
        var (random, window) = (new Random(1), new Rectangle(0, 0, 71, 45));
        ChangeComponent[] components =
        [
            .. Textures.Prepend(new SpectralBands()).Select(texture =>
                new ChangeComponent(
                    texture, [.. texture.FeatureNames(["a", "b", "c"]).Select(_ => random.NextSingle())])),
        ];
        int halo = components.Max(component => component.Halo);
        var (before, after) = (Scene(random, window, 3, 0.01, halo), Scene(random, window, 3, 0, halo));
        Nodata.Share([.. before, .. after]);

        AssertAlike(
            Processor.Cpu.Components(components, before, after, window),
            device.Components(components, before, after, window));
    }

    [Theory]
    [InlineData(4, 0.01, true)]
    [InlineData(1, 0.2, true)]
    [InlineData(3, 0, false)]
    public void The_intensity_is_that_of_the_cpu(int bands, double nodata, bool discountsEdges)
    {
        var (random, window) = (new Random(bands), new Rectangle(0, 0, 83, 47));
        var edges = discountsEdges ? new MovedEdges(2, 3) : null;
        int halo = StructuralChange.Halo + (edges?.Halo ?? 0);
        var (before, after) = (Scene(random, window, bands, nodata, halo), Scene(random, window, bands, 0, halo));
        Nodata.Share([.. before, .. after]);
        float[][] Sample(BandStack planes) =>
            [.. planes.Select(plane => plane.Span.ToArray().Where(float.IsFinite).ToArray())];
        var change = StructuralChange.Fit(Sample(StructuralChange.Survey(before, after, window)));
        var scale = ChangeScale.Fit(Sample(change.Measure(before, after, window).Stack()));
        var method = new StructuralIntensity(change, scale, edges);

        AssertAlike(
            new([Processor.Cpu.Intensity(method, before, after, window)]),
            new([device.Intensity(method, before, after, window)]));
    }

    [Fact]
    public void A_forests_scores_are_exactly_those_of_the_cpu()
    {
        var random = new Random(1);
        Plane<byte>[] levels = [.. Enumerable.Range(0, 7).Select(_ => Bytes.Bytes(Images.Blotchy(random, 53, 41)))];
        byte[][] samples =
            [.. Enumerable.Range(0, 53 * 41).Select(at => Array.ConvertAll(levels, plane => plane.Span[at]))];
        bool[] labels = Array.ConvertAll(samples, sample => sample[0] + random.Next(99) > sample[3] + 50);
        var grown = ForestTrainer.Train(samples, labels, trees: 9, leaves: 200, seed: 1).Forest;
        var forest = new Forest([new DecisionTree([], [0.25f]), .. grown.Trees]);

        Assert.Equal(forest.Score(levels).Span, device.Score(forest, levels).Span);
    }

    private static BandStack Scene(Random random, Rectangle window, int bands, double nodata, int halo) => Images.Read(
        Enumerable.Range(0, bands).Select(_ => Images.Blotchy(random, window.Width, window.Height, nodata)),
        Rectangle.Inflate(window, halo, halo));

    private void AssertAlike(BandStack expected, BandStack found)
    {
        Assert.NotNull(device.UsedDevice);
        Assert.Equal(expected.Count, found.Count);
        foreach (var (one, other) in expected.Zip(found))
        {
            float[] valid = [.. one.Span.ToArray().Where(float.IsFinite)];
            float allowed = 1e-4f * (valid.Max() - valid.Min()) + 1e-6f * valid.Max(Math.Abs);
            Assert.Equal(
                one.Span.ToArray(), other.Span.ToArray(), (a, b) => a.Equals(b) || Math.Abs(a - b) <= allowed);
        }
    }
}
