using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using MathNet.Numerics.Distributions;

namespace ChangeGrpc.Imaging.Teaching;

/// <summary>Chooses the places whose answers are expected to put most ground right.</summary>
/// <remarks>
/// Witnesses are drawn from the scene, mostly where the map is unsure, and some of them are the candidates. An answer
/// would move the mean of each witness by a normal step, and gains where that crosses the threshold: the knowledge
/// gradient of Frazier, Powell and Dayanik (2009). A chosen place then counts as known, so that the next lies on
/// another kind of ground.
/// </remarks>
public sealed class QuestionChooser
{
    private const int Witnesses = 2400;
    private const int Candidates = 480;

    /// <summary>What ground that seems sure is drawn by, relative to the average.</summary>
    private const double SureGround = 0.05;

    /// <summary>Answers are worth most a little to the changed side of the threshold.</summary>
    private const float Boundary = Lesson.Undecided + 0.5f;

    private static readonly Hypothesis ByLook = new(Look: 1, 0, 0, 0, 0, 0, 0);

    private readonly float[][] witnesses;
    private readonly float[] means;
    private readonly double[] stakes;
    private readonly double[] variances;

    /// <summary>Of each witness with every candidate.</summary>
    private readonly float[][] covariances;

    /// <summary>How likely each candidate is to get a plain yes or no, from 0 to 1.</summary>
    private readonly double[] answerable;

    /// <param name="places">The features of places all over the scene, of which at least one is valid.</param>
    /// <param name="means">The posterior's mean at each.</param>
    /// <param name="clarity">How plain a question about each would be.</param>
    /// <param name="unsure">The features of places that the user could not judge.</param>
    public QuestionChooser(
        Posterior posterior, BandStack places, Plane<float> means, Plane<float> clarity, float[][] unsure, int seed)
    {
        var (hypothesis, examples, _) = posterior.Lesson;
        var drawn = Draw(means.Span, hypothesis, new Random(seed));
        witnesses = [.. drawn.Select(each => places.Select(feature => feature.Span[each.Place]).ToArray())];
        this.means = [.. drawn.Select(each => means.Span[each.Place])];
        stakes = [.. drawn.Select(each => 1 / each.Chance)];
        float[][] candidates = witnesses[..Candidates];
        variances = Array.ConvertAll(witnesses, hypothesis.Variance);
        covariances = hypothesis.Covariances(witnesses, candidates);
        Condition(posterior, hypothesis.Covariances(examples, witnesses));

        float[][] judged = ByLook.Covariances(examples, candidates), unjudged = ByLook.Covariances(unsure, candidates);

        // Ground like that which could not be judged is shunned, unless other such ground could.
        double Judgeable(int at) => 1 / (1 + unjudged.Sum(row => row[at]) / (0.1 + judged.Sum(row => row[at])));
        answerable =
            [.. drawn.Take(Candidates).Select((each, at) => clarity.Span[each.Place] * Math.Pow(Judgeable(at), 3))];
    }

    /// <summary>The best of the candidates that are left and allowed; null if there is none.</summary>
    public Point? Next(Predicate<Point> isAllowed)
    {
        float[] gains = Gains();
        foreach (int candidate in Enumerable.Range(0, Candidates).OrderByDescending(at => gains[at] * answerable[at]))
        {
            if (answerable[candidate] > 0 && isAllowed(Pixel(candidate)))
            {
                Assume(candidate);
                return Pixel(candidate);
            }
        }

        return null;
    }

    /// <summary>A systematic sample with unequal chances, in random order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Place, double Chance)[] Draw(ReadOnlySpan<float> means, Hypothesis prior, Random random)
    {
        double width = 0.28 + 0.085 * (prior.Look * prior.Look + prior.Regional * prior.Regional
            + prior.Local * prior.Local);
        double[] chances = new double[means.Length];
        (double total, int valid) = (0, 0);
        for (int place = 0; place < means.Length; place++)
        {
            if (!float.IsNaN(means[place]))
            {
                total += chances[place] = Math.Exp(-means[place] * means[place] / (2 * width)) + 1e-12;
                valid++;
            }
        }

        var drawn = new (int, double)[Witnesses];
        double floor = SureGround * total / valid, stride = (1 + SureGround) * total / Witnesses;
        double due = (0.01 + 0.98 * random.NextDouble()) * stride;
        for (int place = 0, count = 0; place < means.Length; place++)
        {
            double chance = chances[place] > 0 ? chances[place] + floor : 0;
            for (due -= chance; due < 0 && count < Witnesses; due += stride)
            {
                drawn[count++] = (place, chance / floor);
            }
        }

        random.Shuffle(drawn);
        return drawn;
    }

    /// <summary>φ(u) - u Φ(-u), the mean excess of a normal step over u, to within 5% up to u = 3.</summary>
    private static Vector<float> Excess(Vector<float> u) =>
        Vector.Exp(-u * (Vector.Create(1.25f) + u * 0.35f)) * 0.3989f;

    private Point Pixel(int witness) => new((int)witnesses[witness][Feature.X], (int)witnesses[witness][Feature.Y]);

    /// <summary>Takes from the prior's variances and covariances what the answers have settled.</summary>
    /// <param name="known">The prior covariance of each example with every witness.</param>
    private void Condition(Posterior posterior, float[][] known)
    {
        for (int example = 0; example < known.Length; example++)
        {
            float[] solved = new float[Witnesses];
            for (int other = 0; other < known.Length; other++)
            {
                Arithmetic.AddScaled(solved, known[other], (float)posterior.Precision[example, other], solved);
            }

            Reduce(solved, known[example]);
        }
    }

    /// <summary>Subtracts the outer product of two columns of witnesses.</summary>
    private void Reduce(float[] one, float[] other)
    {
        for (int witness = 0; witness < Witnesses; witness++)
        {
            variances[witness] -= one[witness] * other[witness];
            Arithmetic.AddScaled(covariances[witness], other, -one[witness], covariances[witness]);
        }
    }

    /// <summary>Takes a candidate as answered, whichever way.</summary>
    private void Assume(int candidate)
    {
        float[] column = [.. covariances.Select(row => row[candidate])];

        // A yes or no tells less than the value would: as much as a reading with this variance.
        double noise = 1 + (Math.PI / 2 - 1) * Variance(candidate);
        Reduce(column, Array.ConvertAll(column, each => (float)(each / (Variance(candidate) + noise))));
        answerable[candidate] = 0;
    }

    private double Variance(int witness) => Math.Max(variances[witness], 1e-3);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] Gains()
    {
        float[] gains = new float[Candidates], steps = new float[Candidates], others = new float[Candidates];
        for (int candidate = 0; candidate < Candidates; candidate++)
        {
            var (yes, slope, _) = new Judgement(IsYes: true).Weigh(means[candidate], Variance(candidate));
            steps[candidate] = (float)(slope * Math.Sqrt(yes / (1 - yes)));
        }

        for (int witness = 0; witness < Witnesses; witness++)
        {
            // A candidate is no witness of its own worth, as it would stand for far more ground than it is.
            covariances[witness].CopyTo(others, 0);
            others.AsSpan(Math.Min(witness, Candidates), witness < Candidates ? 1 : 0).Clear();
            double deviation = Math.Sqrt(1 + Variance(witness));
            float margin = Math.Abs(means[witness] - Boundary);
            float stake = (float)(stakes[witness] * Normal.PDF(0, 1, margin / 2 / deviation) / deviation);
            Pixelwise.Map(new Gain(margin, stake), others, steps, gains, gains);
        }

        return gains;
    }

    private readonly struct Gain(float margin, float stake) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var step = Vector.Abs(a * b) + Vector.Create(1e-6f);
            return c + step * Excess(Vector.Min(Vector.Create(margin) / step, Vector.Create(6f))) * stake;
        }
    }
}
