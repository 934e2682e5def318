using System.Numerics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Structural;

/// <summary>Measures change as an unusual spectral difference that comes with new fine structure.</summary>
/// <remarks>
/// <para>The method is our own, and its constants are those of <see cref="EvidenceTuning"/>.</para>
/// <code>
/// p     = whitened length of the difference × decorrelation of the detail
/// score = SurroundingsWeight ln(root mean square of p over 31 × 31 px)
///       + RegionWeight (mean of ln p within the pixel's region)
///       + StepWeight ln(|step in brightness| + FaintStep)
/// </code>
/// <para>
/// The two factors are those of <see cref="UnchangedDifferences"/> and <see cref="DetailCorrelation"/>, and regions
/// are those of <see cref="EdgeAwareSmoothing"/>. Bands are standard scores.
/// </para>
/// </remarks>
/// <param name="FaintDetail">The variance below which detail says nothing.</param>
/// <param name="FaintStep">The step in brightness below which all are alike.</param>
/// <param name="Contrast">The change in the differences that makes an edge between regions.</param>
public sealed record StructuralChange(
    UnchangedDifferences Unchanged, float FaintDetail, float FaintStep, float Contrast)
{
    /// <summary>How far beyond a window <see cref="Measure"/> looks.</summary>
    public const int Halo = 7 + EdgeAwareSmoothing.Reach;

    /// <summary>How far beyond a window <see cref="Survey"/> looks.</summary>
    public const int SurveyHalo = 4;

    /// <summary>In standard deviations: less is rounding.</summary>
    internal const float Tiny = 1e-3f;

    /// <summary>In standard deviations. A median pixel that differs by more is no longer unchanged ground.</summary>
    private const float UnlikeDifference = 0.65f;

    /// <summary>A forest's scores are speckled, so they are evened out over regions with stronger edges.</summary>
    private const float RegularizingContrast = 1.7f;

    /// <summary>Whether even the median pixel differs by more than unchanged ground does.</summary>
    public bool IsMostlyUnlike => Contrast / Tuning.EdgeShare > UnlikeDifference;

    internal EvidenceTuning Tuning { get; init; } = EvidenceTuning.Default;

    /// <summary>The planes that <see cref="Fit(float[][])"/> needs a sample of.</summary>
    public static BandStack Survey(BandStack before, BandStack after, Rectangle window)
    {
        using var differences = BandStack.Difference(before, after);
        using Plane<float> earlier = before.Mean(), later = after.Mean();
        using var detail = new DetailCorrelation(earlier, later);
        using var guide = Guide(differences, window);
        var bands = differences.Select(band => band.Crop(window));
        return new BandStack([detail.Energy(), Step(earlier, later, window), guide.Length(), .. bands]);
    }

    public static StructuralChange Fit(float[][] survey) => Fit(survey, EvidenceTuning.Default);

    public static StructuralChange Fit(float[][] survey, SteadyTuning tuning) => Fit(survey, tuning.Evidence);

    public Evidence Measure(BandStack before, BandStack after, Rectangle window)
    {
        var widest = Rectangle.Inflate(window, Halo, Halo);
        using Plane<float> earlier = before.Mean(widest), later = after.Mean(widest);
        Plane<float>[] parts = [];
        var (score, magnitude) = Score(before, after, (earlier, later), window, (decorrelation, spectral) =>
            parts = [decorrelation.Crop(window), Smoothing.Tent(spectral, 1, window)]);
        return new Evidence(score, magnitude, parts[0], parts[1]);
    }

    /// <summary>Evens a plane out within the regions that changed alike. It must cover the filter's reach.</summary>
    public Plane<float> Regularize(Plane<float> plane, BandStack before, BandStack after, Rectangle window)
    {
        using var differences = BandStack.Difference(before, after);
        using var guide = Guide(differences, plane.Window);
        return EdgeAwareSmoothing.Apply([plane], guide, RegularizingContrast * Contrast, window)[0];
    }

    /// <summary>The two planes of the <see cref="Evidence"/> that make the intensity.</summary>
    /// <param name="factors">Is shown the decorrelation and the spectral change.</param>
    internal (Plane<float> Score, Plane<float> Magnitude) Score(
        BandStack before,
        BandStack after,
        (Plane<float> Earlier, Plane<float> Later) brightness,
        Rectangle window,
        Action<Plane<float>, Plane<float>>? factors = null)
    {
        var wide = Rectangle.Inflate(window, EdgeAwareSmoothing.Reach, EdgeAwareSmoothing.Reach);
        using var differences = BandStack.Difference(before, after);
        using var spectral = Unchanged.Length(differences);
        Pixelwise.Map(new AtLeast(Tiny), spectral.Span, spectral.Span);

        using var detail = new DetailCorrelation(brightness.Earlier, brightness.Later);
        using var decorrelation = detail.Decorrelation(FaintDetail, Tuning.DecorrelationFloor);
        using var product = Smoothing.Tent(spectral, 2, wide);
        Arithmetic.Multiply(product.Span, decorrelation.Span, product.Span);
        factors?.Invoke(decorrelation, spectral);

        using var squares = new Plane<float>(wide);
        Arithmetic.Multiply(product.Span, product.Span, squares.Span);
        var score = Smoothing.Tent(squares, 4);

        using var guide = Guide(differences, wide);
        Pixelwise.Map(default(Logarithm), product.Span, product.Span);
        var regional = EdgeAwareSmoothing.Apply([product, spectral], guide, Contrast, window);
        using Plane<float> region = regional[0], step = Step(brightness.Earlier, brightness.Later, window);
        Pixelwise.Map(new ThreeScales(FaintStep, Tuning), score.Span, region.Span, step.Span, score.Span);
        return (score, regional[1]);
    }

    internal static StructuralChange Fit(float[][] survey, EvidenceTuning tuning)
    {
        if (survey is not [var detail, var step, var length, .. var differences])
        {
            throw new ArgumentException("These are not the planes of a survey.", nameof(survey));
        }

        static float Median(float[] plane) => new Quantiles(plane).Median;
        return new StructuralChange(
            UnchangedDifferences.Fit(differences, tuning),
            FaintDetail: Math.Max(tuning.FaintDetailShare * Median(detail), Tiny * Tiny),
            FaintStep: Math.Max(tuning.FaintStepShare * Median(step), Tiny),
            Contrast: Math.Max(tuning.EdgeShare * Median(length) / MathF.Sqrt(differences.Length), Tiny))
        {
            Tuning = tuning,
        };
    }

    private static BandStack Guide(BandStack differences, Rectangle window) =>
        new(differences.Select(band => Smoothing.Tent(band, 1, window)));

    private static Plane<float> Step(Plane<float> earlier, Plane<float> later, Rectangle window)
    {
        using var step = new Plane<float>(earlier.Window);
        Pixelwise.Map(default(Distance), earlier.Span, later.Span, step.Span);
        return Smoothing.Tent(step, 1, window);
    }

    private readonly struct AtLeast(float least) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.Max(a, Vector.Create(least));
    }

    private readonly struct Distance : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.Abs(a - b);
    }

    private readonly struct Logarithm : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => Vector.Log(a);
    }

    /// <summary>Of the surroundings' mean square, the region's logarithm and the pixel's step.</summary>
    private readonly struct ThreeScales(float faint, EvidenceTuning tuning) : IPixelOperator
    {
        // Halving the weight of a logarithm takes the root of the mean square.
        private readonly float surroundings = tuning.SurroundingsWeight / 2;
        private readonly float region = tuning.RegionWeight;
        private readonly float step = tuning.StepWeight;

        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            surroundings * Vector.Log(a) + region * b + step * Vector.Log(c + Vector.Create(faint));
    }
}
