using ChangeGrpc.Engine.Assess;
using ChangeGrpc.Engine.Fuse;
using ChangeGrpc.Engine.Hotspots;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Textures;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Detect;

/// <summary>Multi-texture change detection with hot spots, after Li, Huang, Wen and Liu (2017), figure 1.</summary>
internal static class DetectOperation
{
    /// <summary>
    /// In standard deviations of the scene. Less than this is rounding, even between two perfect images.
    /// </summary>
    private const double LeastThreshold = 0.1;

    public static DetectSummary Execute(DetectRequest request, Run run)
    {
        run.Begin("Opening the images", until: 0.04);
        var pair = ImagePair.Open(request.Before, request.After, run);
        var ground = new GroundArea(pair.Grid);
        var density = HotspotLayers.NewDensity(pair.Grid.Size, request.Hotspots);
        var reference = request.Reference is null
            ? null
            : ChangeReference.Open(request.Reference, request.ClassField, pair.Before, run);

        run.Begin("Matching brightness", until: 0.07);
        var survey = PairSurvey.Fit(pair, request.Normalize, run);

        run.Begin("Choosing thresholds", until: 0.13);
        var textures = TextureCatalog.Create(
            request.Textures, request.TextureSettings, survey.Grey, pair.BandNames.Count, pair.Grid.Size, run);
        var components = new TextureComponents(survey, textures);
        var model = FuzzyModel.Fit(
            components, SceneSample.Collect(components, pair.Grid.Size, run), request.Threshold, LeastThreshold);
        model = model with { Cut = ParameterText.Number(request.Threshold) ?? model.Cut };

        run.Begin("Comparing the dates", until: 0.88);
        using var map = new ChangeMap(ground, model.Cut, run);
        using var polygons = new ChangePolygons(ground, run);
        foreach (var tile in run.Tiles(model, pair.Grid.Size, planes: 5 * pair.BandNames.Count))
        {
            map.Add(tile);
            polygons.Add(tile.Mask, tile.Intensity);
            density.Add(tile.Mask);
        }

        map.Finish();
        polygons.Finish();

        run.Begin("Finding hot spots", until: 0.9);
        var hotspots = HotspotLayers.Write(density, request.Hotspots, ground, run);
        var assessment = reference?.Assess(run, until: 0.94);
        var summary = new DetectSummary
        {
            Headline = polygons.Count == 0
                ? $"{map.Tally}."
                : $"{map.Tally}, in {Words.Count(polygons.Count, "polygon")} and {hotspots}.",
            Grid = ground.Describe(),
            Change = map.Tally.Totals,
            Polygons = polygons.Count,
            Hotspots = hotspots.Totals,
            Fusion = model.Describe(),
            Bands = { survey.Describe() },
            GreyRange = { survey.Grey.Low, survey.Grey.High },
            Accuracy = assessment?.Accuracy,
        };

        run.Begin("Writing the report", until: 0.99);
        new DetectReport(survey, ground, run).Write(summary, hotspots, map.Histogram, assessment);
        return summary;
    }
}
