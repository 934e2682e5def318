using ChangeGrpc.Engine.Analysis.Teaching;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>A run's part in teaching: it learns from a file of answers, and writes the next questions.</summary>
internal sealed class Questioning(DetectRequest request, GroundArea ground, Run run)
{
    private static readonly Stage Learning = new("Learning from the answers", 3);

    private readonly List<Question> given =
        request.Answers is null ? [] : AnswerFile.Read(run.Locate(request.Answers), ground.Grid, run.Warn);

    /// <summary>Null if there are neither answers nor questions.</summary>
    public V1.Teaching? Summary { get; private set; }

    public static bool IsAsked(DetectRequest request) => request.Answers is not null || Asks(request);

    public static IEnumerable<Stage> Stages(DetectRequest request) =>
        Asks(request) ? [Learning, Teacher.Surveying] : IsAsked(request) ? [Learning] : [];

    /// <summary>The method that the answers make of the first one.</summary>
    public FittedMethod Teach(FirstDetection first, PairSurvey survey, FittedMethod fitted)
    {
        if (!IsAsked(request))
        {
            return fitted;
        }

        run.Begin(Learning);
        var teacher = first.Teacher(survey, fitted, ground);
        Question[] answers = [.. given.Select(teacher.Places.WithGround).OfType<Question>()];
        var learned = teacher.Learn(answers);
        WarnOfUnused(learned, given.Count - answers.Length);
        Summary = learned.Describe();
        if (Asks(request))
        {
            run.Begin(Teacher.Surveying);
            var questions = request.HasQuestions ? teacher.Ask(learned, request.Questions) : [];
            var checks = request.HasChecks
                ? CheckSample.Draw(teacher.Map(learned, request.Sensitivity), Checks, request.Checks)
                : [];
            (Summary.Questions, Summary.Checks) = (questions.Count, checks.Count);
            AnswerFile.Write(
                run.Outputs.PathOf(AnswerFile.Questions), ground.Grid, [.. answers, .. questions, .. checks]);
            AnswerFile.Style.WriteFor(AnswerFile.Questions, run);
        }

        if (teacher.Decide(learned) is not { Score: TaughtScore score } taught)
        {
            return fitted;
        }

        first.Save(score);
        run.Dispel("MOSTLY_UNLIKE");
        return fitted with { Decision = DetectMethod.Adjusted(taught, request) };
    }

    /// <summary>What the answered checks say of the finished map; null if they are too few.</summary>
    public Verification? Verify(RasterSource map, double validArea)
    {
        var pixels = Checks.Select(check => new Rectangle(check.Pixel(ground.Grid), new Size(1, 1)));
        bool[] areMapped =
            [.. run.Map(new ReadTask([map]), pixels).Select(codes => codes[0].Span[0] == ChangeMask.Changed)];
        var verification = CheckEstimates.Of(Checks.Zip(areMapped), validArea);
        if (verification is null && areMapped.Length > 0)
        {
            run.Warn(
                "TOO_FEW_CHECKS",
                "The true area was not estimated: some part of the map has no check that was answered yes or no. "
                + "Answer more of them, and compare the same ground as when they were drawn.");
        }

        return verification;
    }

    private List<Question> Checks => given.FindAll(each => each.IsCheck);

    private static bool Asks(DetectRequest request) => request.HasQuestions || request.HasChecks;

    private void WarnOfUnused(Learned learned, int unplaced)
    {
        if (request.Answers is not null && given.Count == 0)
        {
            run.Warn(
                "NO_ANSWERS", $"'{request.Answers.Name}' has no answers yet. Write yes or no in its field 'answer'.");
        }

        if (unplaced + learned.Places.Count(place => place.Examples.Length == 0) is > 0 and int blind)
        {
            run.Warn("FEATURES_DROPPED", $"{blind} of the answers lie where the images have no data.");
        }

        if (learned.IsThinned)
        {
            run.Warn(
                "ANSWERS_THINNED",
                $"The map shows every answer, but learned from {Learned.MostExamples} examples among them. "
                + "So many samples are better given as --training.");
        }
    }
}
