using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Learning;
using ChangeGrpc.Engine.Pairs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Landcover;

/// <summary>
/// Each date is classified alone, on its own grid and where its samples were drawn; then the maps are compared.
/// </summary>
internal static class LandcoverChangeOperation
{
    public static LandcoverChangeSummary Execute(LandcoverChangeRequest request, Run run)
    {
        run.Begin("Opening the images", until: 0.08);
        var (before, after) = ImagePair.OpenDates(
            request.Before, request.After, new BandSettings(), request.Preparation, run);
        (before, after) = ImagePair.Mask(before, after, request.Preparation, run);
        var images = Alignment.Together([before, after with { Masks = [] }], run);
        var (field, registration) = request.Preparation.Register
            ? new Coregistration(images[0], images[1], run).Measure()
            : default;

        LandcoverSource Source(InputFile? training, InputFile? model) =>
            new(training, model, request.ClassField, request.Classifier, request.ClassifierSettings, request.Forest);
        LandcoverSource.WarnOfIgnored(
            request.Classifier, (request.BeforeTraining ?? request.AfterTraining) is not null, run);
        var earlier = LandcoverMap.Write(
            before, Source(request.BeforeTraining, request.BeforeModel), "-before", (0.08, 0.45), run);
        var later = LandcoverMap.Write(
            after, Source(request.AfterTraining, request.AfterModel), "-after", (0.45, 0.82), run);
        LabelSource.WarnOfIgnoredField("class_field", run, earlier.Samples, later.Samples);

        run.Begin("Comparing the classes", until: 0.92);
        var maps = Alignment.Together(
            [earlier.Classes.Codes, later.Classes.Codes], run, Resampling.Near, quietly: true);
        var moved = field is null ? maps[1] : Coregistration.Move(maps[1], field, run, Resampling.Near);
        var map = TransitionMap.Write(
            earlier.Classes with { Codes = maps[0] }, later.Classes with { Codes = moved }, run);

        run.Begin("Writing the report", until: 0.99);
        ReportPage.Write(
            run,
            map.Headline,
            map.Sections(
                (view, change) => MapFigure.Swipe(
                    view,
                    Pictures.Photograph(images[0], view, run),
                    Pictures.Photograph(images[1], view, run),
                    change,
                    [],
                    map.Ground),
                run),
            LearningSection.Of(earlier.Training, "What was learned of the earlier date"),
            LearningSection.Of(later.Training, "What was learned of the later date"),
            ReportPage.Provenance(
                map.Ground,
                ("Before", before.File.Name),
                ("After", after.File.Name),
                ("Registration", PairSections.InWords(registration))));
        return new LandcoverChangeSummary
        {
            Headline = map.Headline,
            Grid = map.Ground.Describe(),
            Transitions = { map.Transitions },
            Before = earlier.Summary,
            After = later.Summary,
            Registration = registration,
        };
    }
}
