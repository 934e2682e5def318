using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Indices;

internal static class IndicesOperation
{
    private const string IndicesFile = "indices.tif";

    public static IndicesSummary Execute(IndicesRequest request, Run run)
    {
        run.Begin("Opening the image", until: 0.05);
        BandRoles.WarnOfIgnoredSensor(request.BandSettings, run);
        var image = Imagery.Open(
            [request.Image, .. request.ImageFile],
            request.BandSettings.Bands,
            request.BandSettings.Sensor,
            request.KeepBlack,
            run);
        PrimitiveFinder.CheckBands(image, request.IndexSettings, run);
        double metres = PrimitiveFinder.PixelSize(
            image, new GroundArea(image.Grid, steps: 2), request.IndexSettings, run);

        run.Begin("Computing indices", until: 0.75);
        var finder = PrimitiveFinder.ForImage(image, metres, request.IndexSettings, IndicesFile, run);
        QgisStyle.Grey().WriteFor(IndicesFile, run);

        run.Begin("Finding primitives", until: 0.9);
        var indices = finder.Dates[0].Indices;
        var ground = new GroundArea(indices.Grid);
        var tally = new AreaTally(ground, Primitive.Count);
        var primitives = WritePrimitives(finder.Dates[0], "primitives.tif", run, tally);
        double[] shares = [.. Enumerable.Range(0, Primitive.Count).Select(code => tally[code] / tally.Total)];
        var summary = new IndicesSummary
        {
            Headline =
                $"Of {ground.Format(tally.Total)}, {Words.Share(shares[Primitive.Building])} is buildings, "
                + $"{Words.Share(shares[Primitive.Vegetation])} vegetation and "
                + $"{Words.Share(shares[Primitive.Water])} water.",
            Grid = ground.Describe(),
            Bands = { indices.Names },
            Fit = finder.Fit,
            Shares = Describe(shares),
        };

        run.Begin("Writing the report", until: 0.99);
        var view = View.Of(ground.Grid.Bounds, MapFigure.LongestSide);
        var photograph = Pictures.Photograph(
            image, view with { Window = image.Grid.Bounds, Factor = view.Factor * finder.Factor }, run);
        var map = MapFigure.Swipe(
            view,
            photograph,
            Pictures.Classes(primitives, PrimitiveFinder.Legend, view, run),
            null,
            [],
            ground,
            ("Image", "Primitives"));
        ReportPage.Write(
            run,
            summary.Headline,
            Html.Of($"{map}{ReportPage.Legend(PrimitiveFinder.Legend)}"),
            Thresholds(finder.Fit),
            ReportPage.Provenance(ground, ("Image", image.File.Name), ("Bands", string.Join(", ", image.Names))));
        return summary;
    }

    /// <summary>Writes one date's primitives as one of the run's outputs, and gives them back for reading.</summary>
    public static RasterSource WritePrimitives(PrimitiveTask date, string file, Run run, AreaTally? tally = null)
    {
        var grid = date.Indices.Grid;
        using var map = new ClassMap(file, grid, PrimitiveFinder.Legend, run);
        foreach (var tile in run.Tiles(date, grid.Size, halo: date.Rules.Reach))
        {
            using var codes = Codes.ToFloats(tile, tile.Window);
            map.Write(codes);
            tally?.Add(codes);
        }

        return map.Finish();
    }

    public static Shares Describe(double[] shares) => new()
    {
        Building = shares[Primitive.Building],
        Vegetation = shares[Primitive.Vegetation],
        Water = shares[Primitive.Water],
        Ground = shares[Primitive.Ground],
    };

    public static Html Thresholds(PrimitiveFit fit) => ReportPage.Section("How primitives were found", Html.Of($"""
        <p>In pixels of {fit.PixelSize:0.##} m. Buildings are told by being brighter than their surroundings, so dark
        roofs are missed, and bright bare ground may be taken for one.</p>
        {ReportPage.Table(["Index", "Threshold"], fit.Thresholds.Select(Row))}
        """));

    private static string[] Row(IndexThreshold index) => [index.Index.ToUpperInvariant(), $"{index.Threshold:G3}"];
}
