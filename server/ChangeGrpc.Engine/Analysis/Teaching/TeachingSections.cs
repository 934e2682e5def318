using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>What a report and a review say of answers and checks.</summary>
internal static class TeachingSections
{
    /// <summary>The true area with its interval, in a sentence.</summary>
    public static string Sentence(Verification checks, GroundArea ground) =>
        $"By {Words.Count(checks.Checks, "check")}, the true area of change is {ground.Format(checks.Area.Value)} "
        + $"(95% interval: {ground.Format(checks.Area.Low)} to {ground.Format(checks.Area.High)}).";

    public static string Halving(Verification verification) =>
        $"About {verification.ChecksToHalve:N0} more checks would halve that interval.";

    public static Html Checks(Verification? verification, double mappedArea, GroundArea ground)
    {
        if (verification is null)
        {
            return default;
        }

        static string[] Share(string name, Bounded? share) =>
            share is null ? [name, "–", "–"] : [name, $"{share.Value:0.0%}", $"{share.Low:0.0%} to {share.High:0.0%}"];
        var area = verification.Area;
        string interval = $"{ground.Format(area.Low)} to {ground.Format(area.High)}";
        var table = ReportPage.Table(
            ["", "Estimate", "95% interval"],
            [
                ["Mapped as changed", ground.Format(mappedArea), ""],
                ["Truly changed", ground.Format(area.Value), interval],
                Share("Mapped change that is true (user's accuracy)", verification.Users),
                Share("True change that is mapped (producer's accuracy)", verification.Producers),
                Share("All ground that is mapped rightly", verification.Overall),
            ]);
        return ReportPage.Section("Checked area and accuracy", Html.Of($"""
            <p>Area that is counted from a map is biased by the map's errors. These figures are from
            {Words.Count(verification.Checks, "pixel")} that were drawn at random within strata, judged by eye and not
            learned from (Olofsson et al. 2014). {Halving(verification)}</p>
            {table}
            """));
    }

    public static Html Answers(V1.Teaching? teaching)
    {
        if (teaching is null)
        {
            return default;
        }

        int waiting = teaching.Questions + teaching.Checks;
        string[] sentences =
        [
            teaching.Yes + teaching.No > 0
                ? $"The map learned from {teaching.Yes:N0} yes and {teaching.No:N0} no."
                : "The map has not learned from any answer.",
            teaching.Doubtful > 0
                ? $"At odds with the rest, and not yet asked again: {Words.Count(teaching.Doubtful, "answer")}."
                : "",
            waiting > 0
                ? $"{AnswerFile.Questions} has {Words.Count(waiting, "place")} to judge. Write yes, no or unsure in "
                    + "its field “answer”, and run again with that file as the answers."
                : "",
        ];
        return ReportPage.Section(
            "Answers", Html.Of($"<p>{string.Join(' ', sentences.Where(each => each != ""))}</p>"));
    }
}
