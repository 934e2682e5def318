using ChangeGrpc.Engine.Assess;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Learning;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Landcover;

/// <summary>Land cover from tone and texture, after Erener and Düzgün (2009).</summary>
internal static class ClassifyOperation
{
    public static ClassifySummary Execute(ClassifyRequest request, Run run)
    {
        run.Begin("Opening the image", until: 0.05);
        var image = Imagery.Open(
            [request.Image, .. request.ImageFile], [], Sensor.Unspecified, request.KeepBlack, run);
        var ground = new GroundArea(image.Grid);
        var checks = request.Validation is null
            ? null
            : LabelSource.Open(run.Locate(request.Validation), request.ClassField, Unnamed.HaveClasses, image, run);
        var source = new LandcoverSource(
            request.Training,
            request.Model,
            request.ClassField,
            request.Classifier,
            request.ClassifierSettings,
            request.Forest);
        LandcoverSource.WarnOfIgnored(request.Classifier, request.Training is not null, run);
        var map = LandcoverMap.Write(image, source, suffix: "", (0.05, 0.88), run);
        LabelSource.WarnOfIgnoredField("class_field", run, map.Samples, checks);

        run.Begin("Measuring accuracy", until: 0.92);
        var validation = checks is null
            ? null
            : MapComparison.Of(map.Classes, checks, run, mayBeChange: false).Assessment;
        var best = (validation ?? map.Training?.Validation)?.Write(run);
        map.Summary.Validation = validation?.Accuracy;
        string how = validation is null ? "on held-out ground" : "on the validation samples";
        var summary = new ClassifySummary
        {
            Headline = $"{map.Legend.Count} classes on {ground.Format(map.Summary.Classes.Sum(known => known.Area))}"
                + (best is null ? "." : $"; overall accuracy {best.Accuracy.Overall:0.0%} {how}."),
            Grid = ground.Describe(),
            Classification = map.Summary,
        };

        run.Begin("Writing the report", until: 0.99);
        var view = View.Of(ground.Grid.Bounds, MapFigure.LongestSide);
        var figure = MapFigure.Swipe(
            view,
            Pictures.Photograph(image, view, run),
            Pictures.Classes(map.Classes.Codes, map.Legend, view, run),
            null,
            [],
            ground,
            ("Image", "Classes"));
        ReportPage.Write(
            run,
            summary.Headline,
            Html.Of($"{figure}{ReportPage.Legend(map.Legend)}{map.Areas("Ground by class", ground)}"),
            validation is null ? default : AccuracySection.Of(validation),
            LearningSection.Of(map.Training),
            ReportPage.Provenance(ground, ("Image", image.File.Name)));
        return summary;
    }
}
