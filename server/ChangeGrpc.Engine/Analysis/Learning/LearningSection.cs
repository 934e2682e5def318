using ChangeGrpc.Engine.Analysis.Accuracy;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;

namespace ChangeGrpc.Engine.Analysis.Learning;

/// <summary>A report's account of what was learned from samples.</summary>
internal static class LearningSection
{
    public static Html Of(TrainingOutcome? training, string title = "What was learned")
    {
        if (training is not var (learning, validation))
        {
            return default;
        }

        var importance = learning.Importance.Select(part => (part.Name, part.Share, Words.Share(part.Share)));
        return ReportPage.Section(title, Html.Of($"""
            <p>From {Words.Count(learning.Samples.Sum(), "pixel")} of {validation.ReferenceName}. For the figures here,
            the labelled ground was cut into squares of {learning.Square} px, and each was judged without having been
            learned from. In the matrix, rows are the map and columns are the labels.</p>
            {(learning.Importance.Count > 0 ? Chart.Bars("Importance", importance) : default)}
            {AccuracySection.Figures(validation)}
            """));
    }
}
