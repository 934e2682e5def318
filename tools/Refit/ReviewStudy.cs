using ChangeGrpc.Engine.Analysis.Teaching;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace Refit;

/// <summary>
/// Reviews pairs with answers from their references, to see whether the probabilities and the intervals are true.
/// </summary>
internal sealed class ReviewStudy
{
    private const int Rounds = 4, Questions = 10, Checks = 100;

    private readonly (double Area, double Probability, double Changed)[] tenths = new (double, double, double)[10];
    private readonly List<(Bounded Area, double Truth)> intervals = [];

    /// <summary>Checks the map after each round, if all of the pair is labelled.</summary>
    public void Add(LabelledPair pair)
    {
        var ground = new GroundArea(pair.Survey.Pair.Grid);
        var teacher = pair.Teacher(ground);
        List<Question> answers = [];
        CoarseMap? map = null;
        for (int round = 0; round < Rounds; round++)
        {
            answers.AddRange(teacher.Ask(teacher.Learn(answers), Questions).Select(each => Answered(each, pair)));
            var learned = teacher.Learn(answers);
            map = teacher.Map(learned, sensitivity: 0.5);
            if (!pair.Truth.Span.Contains(ChangeMask.NoData))
            {
                using var whole = (teacher.Decide(learned) ?? pair.First).Run(pair.Scene, pair.Context);
                Check(map, whole.Mask, pair);
            }
        }

        foreach (var cell in map!.Cells.Where(cell => pair.Truth[cell.Pixel.X, cell.Pixel.Y] != ChangeMask.NoData))
        {
            ref var tenth = ref tenths[Math.Min(9, (int)(10 * cell.Probability))];
            double pixels = map.Lattice.Step * map.Lattice.Step;
            tenth.Area += pixels;
            tenth.Probability += pixels * cell.Probability;
            tenth.Changed += pixels * pair.Truth[cell.Pixel.X, cell.Pixel.Y];
        }
    }

    public void Print(TextWriter output)
    {
        output.WriteLine($"After {Rounds * Questions} answers:\n{"probability",12}{"true rate",12}{"pixels",12}");
        foreach (var (area, probability, changed) in tenths.Where(tenth => tenth.Area > 0))
        {
            output.WriteLine($"{probability / area,12:0.000}{changed / area,12:0.000}{area,12:0}");
        }

        if (intervals.Count > 0)
        {
            int held = intervals.Count(each => each.Area.Low <= each.Truth && each.Truth <= each.Area.High);
            double[] widths = [.. intervals.Select(each => (each.Area.High - each.Area.Low) / each.Truth).Order()];
            output.WriteLine(
                $"{held} of {intervals.Count} intervals from {Checks} checks hold the true area. "
                + $"The median is {widths[widths.Length / 2]:0.00} times as wide as that area.");
        }
    }

    private static Question Answered(Question question, LabelledPair pair)
    {
        byte[] seen =
        [
            .. Verdict.Of(question.Shape, pair.Survey.Pair.Grid, isYes: true).Within(pair.Scene)
                .Select(pixel => pair.Truth[pixel.X, pixel.Y]).Where(label => label != ChangeMask.NoData),
        ];
        question.Answer = seen.Length == 0 ? Answer.Unsure
            : 2 * seen.Count(label => label == ChangeMask.Changed) >= seen.Length ? Answer.Yes
            : Answer.No;
        return question;
    }

    private void Check(CoarseMap map, Plane<byte> mask, LabelledPair pair)
    {
        (double valid, double truth) = (0, 0);
        for (int y = 0; y < mask.Height; y++)
        {
            for (int x = 0; x < mask.Width; x++)
            {
                double area = mask[x, y] == ChangeMask.NoData ? 0 : map.Ground.At(x + 0.5, y + 0.5);
                (valid, truth) = (valid + area, truth + area * pair.Truth[x, y]);
            }
        }

        // A sample's number is its seed, so each review gets other pixels.
        var checks =
            from check in CheckSample.Draw(map, [new Question { Sample = intervals.Count }], Checks)
            let pixel = check.Pixel(map.Ground.Grid)
            select (Answered(check, pair), mask[pixel.X, pixel.Y] == ChangeMask.Changed);
        intervals.Add((CheckEstimates.Of(checks, valid)!.Area, truth));
    }
}
