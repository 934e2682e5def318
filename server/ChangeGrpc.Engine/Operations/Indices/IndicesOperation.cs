using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Indices;

/// <summary>The indices and primitives of Wen et al. (2016), for one image.</summary>
internal static class IndicesOperation
{
    private const string IndicesFile = "indices.tif";

    private static readonly Stage Opening = new("Opening the image", 2);
    private static readonly Stage Computing = new("Computing indices", 40);
    private static readonly Stage Finding = new("Finding primitives", 8);

    public static IndicesSummary Execute(IndicesRequest request, Run run)
    {
        run.Plan([Opening, Computing, Finding, Stage.Report]);
        run.Begin(Opening);
        BandAssignment.WarnOfIgnoredSensor(request.BandSettings, run);
        var image = Imagery.Open(
            [request.Image, .. request.ImageFile],
            new ImageOptions(request.BandSettings, request.KeepBlack, request.KeepClouds, request.Elevation),
            run);
        IndexBands.Check(image, request.IndexSettings, run);
        double metres = IndexBands.PixelSize(
            image, new GroundArea(image.Grid, steps: 2), request.IndexSettings, run);

        run.Begin(Computing);
        var images = IndexImages.Of(image, metres, request.IndexSettings, IndicesFile, run);
        var finder = PrimitiveFinder.Fit(images, request.IndexSettings, run);
        QgisStyle.Grey().WriteFor(IndicesFile, run);

        run.Begin(Finding);
        var indices = finder.Before.Indices;
        var ground = new GroundArea(indices.Grid);
        var tally = new AreaTally(ground, Primitive.Count);
        var primitives = PrimitiveMap.Write(finder.Before, "primitives.tif", run, tally);
        double[] shares = [.. Enumerable.Range(0, Primitive.Count).Select(code => tally[code] / tally.Total)];
        var summary = new IndicesSummary
        {
            Headline =
                $"Of {ground.Format(tally.Total)}, {Words.Share(shares[Primitive.Building])} is buildings, "
                + $"{Words.Share(shares[Primitive.Vegetation])} vegetation and "
                + $"{Words.Share(shares[Primitive.Water])} water.",
            Grid = ground.Describe(),
            Bands = { indices.Names },
            Fit = finder.Describe(),
            Shares = PrimitiveMap.Describe(shares),
        };

        run.Begin(Stage.Report);
        var view = View.OfScene(ground.Grid);
        var photograph = Pictures.Photograph(
            image, view with { Window = image.Grid.Bounds, Factor = view.Factor * images.Factor }, run);
        var map = new MapFigure(view, ground)
            .Swipe(photograph, Pictures.Classes(primitives, PrimitiveMap.Legend, view, run), "Image", "Primitives");
        ReportPage.Write(
            run,
            summary.Headline,
            Html.Of($"{map}{ReportPage.Legend(PrimitiveMap.Legend)}"),
            PrimitiveMap.Section(summary.Fit),
            ReportPage.Provenance(ground, ("Image", image.File.Name), ("Bands", string.Join(", ", image.Names))));
        return summary;
    }
}
