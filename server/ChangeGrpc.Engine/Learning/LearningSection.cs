using ChangeGrpc.Engine.Assess;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Learning;

/// <summary>What was learned from samples, for the summary and for the report.</summary>
internal static class LearningSection
{
    /// <param name="gains">Of each feature; empty for a classifier that has none.</param>
    public static V1.Learning Describe(
        LabelledSample sample, int square, Assessment validation, IFeatures features, IReadOnlyList<double> gains)
    {
        double total = Math.Max(gains.Sum(), double.Epsilon);
        var importance = features.Names.Zip(gains).GroupBy(feature => feature.First.Group, feature => feature.Second)
            .Select(group => new Importance { Name = group.Key, Share = group.Sum() / total })
            .OrderByDescending(group => group.Share);
        return new V1.Learning
        {
            Samples = { sample.Weights.Select((_, label) => (long)sample.Classes.AsSpan().Count(label)) },
            CrossValidation = validation.Accuracy,
            Square = square,
            Importance = { importance },
        };
    }

    public static Html Of((V1.Learning Learning, Assessment Validation)? training, string title = "What was learned")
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
