using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Analysis.Types;

/// <summary>Finds warehouses and halls, which hold MBI's longest line and so have no MBI of their own.</summary>
/// <remarks>
/// The same index is taken again in coarser pixels, with longer lines. Bare fields and clearings stand out at that
/// scale too, so only what is grey counts.
/// </remarks>
internal static class LargeBuildings
{
    /// <summary>How many times as wide its pixels are, and as long its lines.</summary>
    public const int Coarser = 3;

    /// <summary>The soil index from which a surface is yellow or brown, and no longer grey.</summary>
    private const double Yellowest = 0.08;

    /// <returns>The primitives of each date at that scale.</returns>
    public static RasterSource[] Find(PrimitiveFinder finder, Run run)
    {
        var lines = finder.Indices.Buildings;
        RasterSource[] dates =
        [
            .. from task in finder.Indices.Tasks
               let image = WorkingRasters.Coarse(task.Image, Coarser, run)
               select WorkingRasters.Stack(
                   task with { Image = image }, WorkingRasters.Named(image, task.Names), run, halo: lines.Halo),
        ];

        // Haze makes all ground bluer, so a grey roof must also be less yellow than most of the scene.
        var soil = new Quantiles([.. dates.SelectMany(
            date => SceneSample.Collect(new ReadTask([date]), date.Grid.Size, run)[date.Place("ysi")])]);
        var thresholds = new Dictionary<string, double>(finder.Thresholds)
        {
            ["ysi"] = Math.Min(finder.Thresholds["ysi"], Math.Min(Yellowest, soil.Median)),
        };

        // A smaller patch than a quarter of the longest line squared is left to the finer scale.
        double side = lines.Longest / (2.0 * Coarser);
        PrimitiveRules rules = finder.Rules with
        {
            BuildingArea = Math.Max(side * side, finder.Rules.BuildingArea / (Coarser * Coarser)),
            SoilArea = 0,
        };
        return
        [
            .. dates.Select(
                date => WorkingRasters.Codes(new PrimitiveTask(date, thresholds, rules), date, run, rules.Reach)),
        ];
    }
}
