using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Writes difference.tif, detection.tif and change.tif.</summary>
internal sealed class DifferenceMaps(GroundArea ground, Run run) : IDisposable
{
    private const string DifferenceFile = "difference.tif";
    private const string DetectionFile = "detection.tif";

    private readonly RasterWriter<float> heights =
        OutputRasters.Values(run, DifferenceFile, "difference_m", ground.Grid);

    private readonly RasterWriter<float> levels = OutputRasters.Values(run, DetectionFile, "detection_m", ground.Grid);
    private readonly ClassMap changes = new("change.tif", ground.Grid, ElevationLegends.Codes, run);
    private readonly AreaTally tally = new(ground, ElevationLegends.Codes.Count);

    /// <summary>The ground that has a height at both dates.</summary>
    public double Compared => tally.Total;

    public void Add(DifferenceTile tile)
    {
        heights.Write(tile.Heights);
        levels.Write(tile.Detection);
        using var codes = Codes.ToFloats(tile.Changes, tile.Changes.Window);
        Nodata.Copy(tile.Heights, codes);
        changes.Write(codes);
        tally.Add(codes);
    }

    /// <summary>Closes the files, and gives them back for reading.</summary>
    public WrittenMaps Finish(LegendEntry[] ramp, ErrorBySlope errors)
    {
        heights.Finish();
        levels.Finish();
        double[] detected = [.. errors.Classes.Select(each => Spread.Confidence * each.Deviation)];
        QgisStyle.Ramp(ramp).WriteFor(DifferenceFile, run);
        QgisStyle.Ramp(ElevationLegends.Levels(detected.Min(), detected.Max())).WriteFor(DetectionFile, run);
        return new(
            OutputRasters.Written(run, DifferenceFile),
            OutputRasters.Written(run, DetectionFile),
            changes.Finish(),
            ramp);
    }

    public void Dispose() => Array.ForEach<IDisposable>([heights, levels, changes], file => file.Dispose());
}
