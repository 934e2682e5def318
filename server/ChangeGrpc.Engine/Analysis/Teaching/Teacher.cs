using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Teaching;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>Learns a better map than a first one from answers, and chooses what to ask next.</summary>
/// <param name="trust">The probability that the first map is about right.</param>
internal sealed class Teacher(PairAppearance features, double trust, GroundArea ground, Run run)
{
    /// <summary>At most one question in so many is one that was asked before.</summary>
    private const int RepeatsOneIn = 5;

    private readonly Lattice lattice = Lattice.Over(ground.Grid.Size);
    private (Learned Of, Plane<float> Means)? latest;

    public static Stage Surveying { get; } = new("Looking over the scene", 40);

    public PlaceReader Places { get; } = new(features, run);

    /// <summary>The first use takes a pass over the scene.</summary>
    private BandStack Sampled => field ??= lattice.Sample(features, run);

    /// <summary>The features at every cell of the lattice.</summary>
    private BandStack Survey => field ??= new BandStack(Sampled.SkipLast(1));

    /// <param name="answers">As <see cref="PlaceReader.WithGround"/> gives them. Checks are passed over.</param>
    public Learned Learn(IEnumerable<Question> answers) =>
        new(Places.Read(answers.Where(each => !each.IsCheck)), trust);

    /// <summary>The decision that was taught; null if the first one stands.</summary>
    public Decision? Decide(Learned learned) => learned.IsEmpty
        ? null
        : new Decision(new TaughtScore(features, learned.Posterior.Lesson, learned.Verdicts), Lesson.Threshold);

    /// <summary>The map as it stands.</summary>
    public CoarseMap Map(Learned learned, double sensitivity)
    {
        var decision = (Decide(learned) ?? features.First).AtSensitivity(sensitivity);
        if (learned.IsEmpty)
        {
            var first = Survey[Feature.FirstMap].Crop(lattice.Cells);
            float[] threshold = [(float)decision.Threshold];
            features.Rescale(threshold);
            FirstMap.ToConfidence(threshold);
            FirstMap.ToConfidence(first.Span);
            return new CoarseMap(lattice, first, threshold[0], ground);
        }

        var probability = Means(learned).Crop(lattice.Cells);
        Lesson.ToProbability(probability.Span);
        foreach (var verdict in learned.Verdicts)
        {
            foreach (var (x, y) in verdict.Rows.SelectMany(lattice.CellsWithPixelIn))
            {
                verdict.Overrule(ref probability[x, y]);
            }
        }

        return new CoarseMap(lattice, probability, decision.Threshold, ground);
    }

    /// <summary>The next questions; fewer if the scene has no more places.</summary>
    public List<Question> Ask(Learned learned, int count)
    {
        Question[] asked = [.. learned.Places.SelectMany(place => place.Answers)];
        int allowed = (asked.Length + count) / RepeatsOneIn - asked.Count(each => each.Purpose == Purpose.Again);
        List<Question> questions =
        [
            .. learned.Doubted.Take(Math.Min(allowed, (count - 1) / RepeatsOneIn + 1))
                .Select(doubted => new Question { Wkb = doubted.Wkb, Purpose = Purpose.Again }),
        ];
        if (questions.Count == count || !Survey[0].Span.ContainsAnyExcept(float.NaN))
        {
            return questions;
        }

        var taken = learned.Places.Select(place => place.Ground).ToList();
        float[][] unsure =
        [
            .. learned.Places.Where(place => place.Answers.All(each => each.Answer == Answer.Unsure))
                .SelectMany(place => place.Examples),
        ];
        var chooser =
            new QuestionChooser(learned.Posterior, Survey, Means(learned), Sampled[^1], unsure, seed: asked.Length);
        while (questions.Count < count
            && chooser.Next(pixel => !taken.Exists(each => each.Contains(pixel))) is { } seed)
        {
            questions.Add(Places.Around(seed, new Question { Purpose = Purpose.Question })!);
            taken.Add(Verdict.Of(questions[^1].Shape, ground.Grid, isYes: true));
        }

        return questions;
    }

    private Plane<float> Means(Learned learned)
    {
        if (latest?.Of != learned)
        {
            latest?.Means.Dispose();
            latest = (learned, learned.Posterior.Lesson.Mean(Survey, run.Workers));
        }

        return latest.Value.Means;
    }
}
