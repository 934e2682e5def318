using ChangeGrpc.Engine.Analysis.Teaching;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>A pair that is kept ready while a person answers questions about it.</summary>
internal sealed class Review
{
    /// <summary>The map has settled when so many answers have moved less than a share of its change.</summary>
    private const int Lately = 10;

    private const double Settled = 0.1;

    private readonly double sensitivity;
    private readonly GroundArea ground;
    private readonly Teacher teacher;
    private readonly ReviewPictures pictures;

    /// <summary>The last lesson, which stays the same through all the checks.</summary>
    private Standpoint? latest;

    public Review(DetectRequest request, Run run)
    {
        var first = new FirstDetection(request, run);
        run.Plan([.. first.Stages, Teacher.Surveying]);
        var survey = first.Prepare(isJudged: true);
        (sensitivity, ground) = (request.Sensitivity, new GroundArea(survey.Pair.Grid));
        var reference = KnownChange.Reference(request.Reference, request.ReferenceField, survey.Pair.Before, run);
        teacher = first.Teacher(survey, first.Fit(survey, reference), ground);
        run.Begin(Teacher.Surveying);
        _ = Stand([]).Map.Value;
        pictures = new ReviewPictures(survey, run);
    }

    /// <summary>The events of a step, each as soon as it is ready.</summary>
    public IEnumerable<ReviewResponse> Step(ReviewRequest request)
    {
        yield return new ReviewResponse { Grid = ground.Describe() };
        Question[] answers =
        [
            .. request.Answers.Where(each => each.Answer != Answer.Unspecified)
                .Select(teacher.Places.WithGround).OfType<Question>(),
        ];
        Question[] checks = [.. answers.Where(each => each.IsCheck)], taught =
            [.. answers.Where(each => !each.IsCheck)];
        var question = request.Ask switch
        {
            Purpose.Unspecified => null,
            Purpose.Check => CheckSample.Draw(Stand(taught).Map.Value, checks, 1).SingleOrDefault(),
            Purpose.Example => Example(request.Point),
            _ => teacher.Ask(Stand(taught).Learned, 1).SingleOrDefault(),
        };
        if (question is not null)
        {
            yield return new ReviewResponse { Asking = pictures.Show(question, request.WithPictures) };
        }

        if (request.View is { } view)
        {
            yield return new ReviewResponse { View = pictures.Of(view) };
        }

        if (request.WithStanding)
        {
            yield return new ReviewResponse { Standing = Describe(Stand(taught), checks) };
        }
    }

    private Standpoint Stand(Question[] taught)
    {
        if (latest is null || !latest.Answers.SequenceEqual(taught))
        {
            var learned = teacher.Learn(taught);
            var map = new Lazy<CoarseMap>(() => teacher.Map(learned, sensitivity));
            double? Moved() => taught.Length < Lately
                ? null
                : map.Value.MovedSince(teacher.Map(teacher.Learn(taught[..^Lately]), sensitivity));
            latest = new Standpoint(taught, learned, map, new Lazy<double?>(Moved));
        }

        return latest;
    }

    private Question Example(IReadOnlyList<double> point)
    {
        var example = new Question { Purpose = Purpose.Example };
        return point is [var x, var y] && double.IsFinite(x + y)
            && teacher.Places.WithGround(example.At(new NetTopologySuite.Geometries.Point(x, y))) is { } outlined
            ? outlined
            : throw new InvalidInputException(
                Reasons.InvalidOption, "That point does not lie on ground that both images show.", "point");
    }

    private Standing Describe(Standpoint now, Question[] checks)
    {
        var map = now.Map.Value;
        var standing = new Standing
        {
            ChangedArea = map.ChangedArea,
            ValidArea = map.Cells.Sum(cell => cell.Area),
            Settled = now.Moved.Value < Settled && now.Answers.Count(each => each.IsJudged) >= 2 * Lately,
            Teaching = now.Learned.Describe(),
        };
        (standing.Overview, standing.Window) = ReviewPictures.Overview(map);
        standing.Verification = CheckEstimates.Of(
            checks.Select(check => (check, map.IsChangedAt(check.Pixel(ground.Grid)))), standing.ValidArea);
        standing.Lines.Add(
            $"About {ground.Format(standing.ChangedArea)} of {ground.Format(standing.ValidArea)} changed.");
        if (now.Moved.Value is { } moved)
        {
            standing.Moved = moved;
            standing.Lines.Add(
                $"The last {Lately} answers moved {Words.Share(moved)} of that. "
                + (standing.Settled ? "The map has settled." : "More answers may still improve it."));
        }

        if (standing.Verification is { } verified)
        {
            standing.Lines.Add([TeachingSections.Sentence(verified, ground), TeachingSections.Halving(verified)]);
        }

        return standing;
    }

    private sealed record Standpoint(Question[] Answers, Learned Learned, Lazy<CoarseMap> Map, Lazy<double?> Moved);
}
