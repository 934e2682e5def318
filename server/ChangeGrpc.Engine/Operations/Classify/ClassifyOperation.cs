using ChangeGrpc.Engine.Analysis.Accuracy;
using ChangeGrpc.Engine.Analysis.Landcover;
using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Classify;

/// <summary>Land cover from tone and texture, after Erener and Düzgün (2009).</summary>
internal static class ClassifyOperation
{
    private static readonly Stage Opening = new("Opening the image", 2);
    private static readonly Stage Measuring = new("Measuring accuracy", 2);

    public static ClassifySummary Execute(ClassifyRequest request, Run run)
    {
        run.Plan([Opening, .. LandcoverMap.Stages, Measuring, Stage.Report]);
        run.Begin(Opening);
        var image = Imagery.Open(
            [request.Image, .. request.ImageFile],
            new ImageOptions(new BandSettings(), request.KeepBlack, request.KeepClouds, request.Elevation),
            run);
        var ground = new GroundArea(image.Grid);
        var checks = request.Validation is null
            ? null
            : LabelSource.Open(
                run.Locate(request.Validation), request.ClassField, UnnamedFeatures.HaveClasses, image, run);
        var source = new LandcoverSource(
            request.Training,
            request.Model,
            request.ClassField,
            request.Classifier,
            request.ClassifierSettings,
            request.Forest);
        LandcoverSource.WarnOfIgnored(request.Classifier, request.Training is not null, run);
        var map = LandcoverMap.Write(image, source, suffix: "", run);
        LabelSource.WarnOfIgnoredField("class_field", run, map.Samples, checks);

        run.Begin(Measuring);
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

        run.Begin(Stage.Report);
        var view = View.OfScene(ground.Grid);
        var classes = Pictures.Classes(map.Classes.Codes, map.Legend, view, run);
        var figure = new MapFigure(view, ground)
            .Swipe(Pictures.Photograph(image, view, run), classes, "Image", "Classes");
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
