using ChangeGrpc.Engine.Analysis.Landcover;
using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.LandcoverChange;

/// <summary>
/// Each date is classified alone, on its own grid and where its samples were drawn; then the maps are compared.
/// </summary>
internal static class LandcoverChangeOperation
{
    private static readonly Stage Opening = new("Opening the images", 8);

    public static LandcoverChangeSummary Execute(LandcoverChangeRequest request, Run run)
    {
        run.Plan([Opening, .. LandcoverMap.Stages, .. LandcoverMap.Stages, TransitionMap.Comparing, Stage.Report]);
        run.Begin(Opening);
        var (before, after) = PairInputs.Open(
            request.Before, request.After, new BandSettings(), request.Preparation, run);
        (before, after) = PairInputs.Mask(before, after, request.Preparation, run);
        var bare = after with { Masks = [] };
        var (first, second, fit) = PairAlignment.Compare(before, bare, request.Preparation.Register, run);
        bool isLaid = !fit.Moves && first.Grid.Size == second.Grid.Size;
        second = isLaid ? second : fit.Lay(first.Grid, bare, Resampling.Bilinear, run);
        var (field, registration) = request.Preparation.Register
            ? new Coregistration(first, second, run) { Rough = fit }.Measure()
            : default;

        LandcoverSource Source(InputFile? training, InputFile? model) =>
            new(training, model, request.ClassField, request.Classifier, request.ClassifierSettings, request.Forest);
        LandcoverSource.WarnOfIgnored(
            request.Classifier, (request.BeforeTraining ?? request.AfterTraining) is not null, run);
        var earlier = LandcoverMap.Write(before, Source(request.BeforeTraining, request.BeforeModel), "-before", run);
        var later = LandcoverMap.Write(after, Source(request.AfterTraining, request.AfterModel), "-after", run);
        LabelSource.WarnOfIgnoredField("class_field", run, earlier.Samples, later.Samples);

        run.Begin(TransitionMap.Comparing);
        (RasterSource First, RasterSource Second) maps = (
            Alignment.Onto(first.Grid, earlier.Classes.Codes, Resampling.Near, run, quietly: true),
            fit.Lay(first.Grid, later.Classes.Codes, Resampling.Near, run));
        var moved = field is null ? maps.Second : Coregistration.Move(maps.Second, field, Resampling.Near);
        var map = TransitionMap.Write(
            earlier.Classes with { Codes = maps.First }, later.Classes with { Codes = moved }, run);

        run.Begin(Stage.Report);
        ReportPage.Write(
            run,
            map.Headline,
            map.Sections(
                figure => figure.Swipe(
                    Pictures.Photograph(first, figure.View, run),
                    Pictures.Photograph(second, figure.View, run)),
                run),
            LearningSection.Of(earlier.Training, "What was learned of the earlier date"),
            LearningSection.Of(later.Training, "What was learned of the later date"),
            ReportPage.Provenance(
                map.Ground,
                ("Before", before.File.Name),
                ("After", after.File.Name),
                ("Registration", RegistrationWords.Of(registration))));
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
