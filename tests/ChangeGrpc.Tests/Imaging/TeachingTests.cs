using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Teaching;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace ChangeGrpc.Tests.Imaging;

public sealed class TeachingTests
{
    /// <summary>As a pair of one band has.</summary>
    private const int Features = 16;

    private static readonly Hypothesis Mild = new(1.2, 0.8, 0.6, 1, 0.3, 0.5, MapWeight: 0.7);

    [Fact]
    public void A_lessons_mean_is_that_of_the_formula()
    {
        var random = new Random(1);
        float[][] examples = Places(7, random), places = Places(37, random);
        var lesson = new Lesson(Mild, examples, [.. examples.Select(_ => random.NextSingle() - 0.5f)]);
        using var planes = AsPlanes(places);

        using var means = lesson.Mean(planes);

        Assert.All(places.Index(), each => Assert.Equal(
            PriorMean(each.Item) + examples.Zip(lesson.Weights).Sum(of => of.Second * Plain(of.First, each.Item)),
            means.Span[each.Index],
            tolerance: 1e-4));
    }

    /// <summary>The oracle draws from the prior, and weighs each draw by the likelihood of the answers.</summary>
    [Fact]
    public void Propagation_gives_the_posterior_and_the_evidence_that_sampling_does()
    {
        const int Draws = 200_000;
        var random = new Random(2);
        float[][] examples = Places(5, random);
        Judgement[] answers = [new(true), new(false), new(true), new(true), new(false)];
        var root = Matrix<double>.Build.Dense(5, 5, (i, j) => Plain(examples[i], examples[j])).Cholesky().Factor;
        var prior = Vector<double>.Build.DenseOfEnumerable(examples.Select(PriorMean));
        (double evidence, var sum) = (0, prior * 0);
        for (int draw = 0; draw < Draws; draw++)
        {
            var values = prior + root * Vector<double>.Build.Dense(5, _ => Normal.Sample(random, 0, 1));
            double weight = values.Zip(answers).Aggregate(
                1.0, (all, at) => all * (0.05 + 0.9 * Normal.CDF(0, 1, at.Second.IsYes ? at.First : -at.First)));
            (evidence, sum) = (evidence + weight, sum + weight * values);
        }

        var posterior = Posterior.Under(Mild, examples, answers);
        using var planes = AsPlanes(examples);
        using var means = posterior.Lesson.Mean(planes);

        Assert.Equal(Math.Log(evidence / Draws), posterior.LogEvidence, tolerance: 0.05);
        Assert.All(Enumerable.Range(0, 5), at => Assert.Equal(sum[at] / evidence, means.Span[at], tolerance: 0.08));
    }

    [Fact]
    public void A_round_is_spread_over_the_kinds_of_ground()
    {
        // Four kinds in stripes, of which the first is larger than the rest together.
        static int Kind(int column) => Math.Max(0, (column - 300) / 100);
        float[][] places = [.. Enumerable.Range(0, 700).Select(column => Enumerable.Range(0, Features).Select(
            feature => feature == Feature.X ? column : feature == 11 + Kind(column) ? 2f : 0).ToArray())];
        var posterior = Posterior.Fit([], [], trust: 0.03);
        using var planes = AsPlanes(places);
        using var means = posterior.Lesson.Mean(planes);

        var chooser =
            new QuestionChooser(posterior, planes, means, new Plane<float>(means.Window, 1), unsure: [], seed: 0);

        Assert.Equal(4, Enumerable.Range(0, 10).CountBy(_ => Kind(chooser.Next(_ => true)!.Value.X)).Count());
    }

    [Fact]
    public void A_large_sample_has_the_interval_of_olofssons_example()
    {
        // Deforestation in table 8 of Olofsson et al. (2014), with ten times the points: 21,158 ± 6,158 / √10 ha.
        var area = StratifiedTotal.Of(
            [new(18_000, 750, 660), new(13_500, 750, 0), new(288_000, 1650, 10), new(580_500, 3250, 20)]);

        Assert.Equal(21_158, area.Value, tolerance: 1);
        Assert.Equal(6_158 / Math.Sqrt(10), area.Width / 2, tolerance: 100);
    }

    [Fact]
    public void The_interval_holds_change_that_is_missed_too_rarely_to_be_hit()
    {
        var random = new Random(3);
        (double Area, double Rate)[] strata = [(2, 0.7), (8, 0.05), (90, 0.006)];
        double truth = strata.Sum(each => each.Area * each.Rate);

        int held = Enumerable.Range(0, 300)
            .Select(_ => StratifiedTotal.Of(
                strata.Select(each => new StratumCount(each.Area, 33, Binomial.Sample(random, each.Rate, 33)))))
            .Count(area => area.Low <= truth && truth <= area.High);

        Assert.InRange(held, 279, 300);
    }

    private static float[][] Places(int count, Random random) =>
    [
        .. Enumerable.Range(0, count).Select(_ => Enumerable.Range(0, Features)
            .Select(feature => (random.NextSingle() - 0.5f) * (feature is Feature.X or Feature.Y ? 100 : 0.7f))
            .ToArray()),
    ];

    private static BandStack AsPlanes(float[][] places) =>
        new(Enumerable.Range(0, Features).Select(at => Plane.Of<float>([.. places.Select(place => place[at])])));

    private static double PriorMean(float[] place) => Mild.MapWeight * place[Feature.Prior] + Lesson.Undecided;

    private static double Plain(float[] one, float[] other)
    {
        double Like(Range features, double scale = 1) => Math.Pow(
            1 + one[features].Zip(other[features], (a, b) => Math.Pow((a - b) / scale, 2)).Sum(), -2);
        return 1.44 * Like(8..) + Like(4..8) * (0.64 * Like(2..4, 128) + 0.36 * Like(2..4, 18))
            + one[4..8].Zip(other[4..8], (a, b) => a * b).Sum() + 0.09 * one[1] * other[1] + 0.25;
    }
}
