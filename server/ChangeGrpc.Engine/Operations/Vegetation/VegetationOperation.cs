using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Vegetation;

/// <summary>Vegetation change from plain colour, after He, Liao, Hu, Lu and Shang.</summary>
internal static class VegetationOperation
{
    private static readonly Stage Finding = new("Finding vegetation", 12);
    private static readonly Stage Comparing = new("Finding loss and gain", 18);

    public static VegetationSummary Execute(VegetationRequest request, Run run)
    {
        run.Plan([.. PairSurvey.Stages, Finding, Finding, Comparing, Stage.Report]);
        VegetationOptions.CheckWindows(request);
        var unmatched = new Preparation(request.Preparation) { Normalize = false };
        var survey = PairSurvey.Prepare(request.Before, request.After, request.BandSettings, unmatched, run);
        var (pair, ground) = (survey.Pair, new GroundArea(survey.Pair.Grid));
        var index = VegetationOptions.Index(request, pair.Before, run);
        var zones = Zones.Open(request.Zones, request.ZoneField, ground.Grid, run);

        // Resampling would mix colours, so the later date is classed where it lies and its classes are moved.
        var shifts = pair.Unmoved?.Field;
        var (before, earlier) = Find(pair.Before, "before");
        var (after, later) = Find((pair.Unmoved?.After ?? pair.After).WithRolesOf(pair.Before.Bands), "after");

        run.Begin(Comparing);
        var change = new VegetationChange(
            earlier,
            shifts is null ? later : Coregistration.Move(later, shifts, Resampling.Near),
            request.Window,
            request.ChangeWindow)
        {
            Pairing = VegetationPairing.Fit(request.Pairing, before, after, shifts, run),
            Zones = zones?.Codes,
            Unmoved = shifts is null ? null : later,
        }.Fit(run);
        var layers = VegetationLayers.Write(change, zones, request.Simplify, ground, run);
        var summary = new VegetationSummary
        {
            Headline = layers.Headline,
            Grid = ground.Describe(),
            Areas = layers.Total,
            Zones = { layers.ByZone },
            Index = $"{index}".ToLowerInvariant(),
            Fits = { before.Describe(change.Thresholds.Before), after.Describe(change.Thresholds.After) },
            ChangeDensities = { change.Thresholds.Loss, change.Thresholds.Gain },
            Prepared = survey.Describe(),
        };

        run.Begin(Stage.Report);
        VegetationReport.Write(summary, survey, layers, isSmoothed: request.ChangeWindow > 1, run);
        return summary;

        (VegetationDate Date, RasterSource Codes) Find(RasterSource image, string name)
        {
            run.Begin(Finding, name);
            var date = VegetationDate.Fit(VegetationOptions.Bands(image, index), index, request, run);
            if (request.KeepStages)
            {
                new StageTask(date).Write($"stages-{name}.tif", run);
            }

            return (date, WorkingRasters.Codes(date, date.Image, run, date.Halo));
        }
    }
}
