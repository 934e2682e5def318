using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Fuse;

/// <summary>Change components that a user made: every band of every source.</summary>
internal sealed record FileComponents(IReadOnlyList<RasterSource> Sources) : IComponents
{
    public IReadOnlyList<string> Names =>
    [
        .. Sources.SelectMany(
            source => source.Names.Select(
                band => source.Names.Count > 1 ? $"{source.File.Name}: {band}" : source.File.Name)),
    ];

    public BandStack Run(Rectangle window, SourceReader reader) => new ReadTask(Sources).Run(window, reader);
}

internal static class FuseOperation
{
    /// <summary>The components' unit is unknown, so this only keeps a threshold above zero.</summary>
    private const double LeastThreshold = 1e-9;

    public static FuseSummary Execute(FuseRequest request, Run run)
    {
        run.Begin("Opening the components", until: 0.05);
        var sources = Alignment.Together(
            [.. request.Components.Select(file => Rasters.OpenValues(run.Locate(file), run))], run);
        var components = new FileComponents(sources);
        var ground = new GroundArea(sources[0].Grid);

        run.Begin("Choosing thresholds", until: 0.15);
        float[][] sample = Sample(components, run);
        var model = ParameterText.Number(request.Threshold) is { } number
            ? new FuzzyModel(components, [.. sample.Select(_ => 1.0)], number)
            : FuzzyModel.Fit(components, sample, request.Threshold, LeastThreshold);

        run.Begin("Fusing", until: 0.85);
        using var map = new ChangeMap(ground, model.Cut, run);
        foreach (var tile in run.Tiles(model, ground.Grid.Size, sample.Length))
        {
            map.Add(tile);
        }

        map.Finish();
        var summary = new FuseSummary
        {
            Headline = $"{map.Tally}.",
            Grid = ground.Describe(),
            Change = map.Tally.Totals,
            Fusion = model.Describe(),
        };

        run.Begin("Writing the report", until: 0.99);
        var view = View.Of(ground.Grid.Bounds, MapFigure.LongestSide);
        var intensity = Pictures.Ramp(
            RasterWriter.Written(run, ChangeMap.IntensityFile), Palette.Glow, 2 * model.Cut, view, run);
        var change = Pictures.Overlay(RasterWriter.Written(run, ChangeMap.MaskFile), view, run);
        ReportPage.Write(
            run,
            summary.Headline,
            ChangeSections.Totals(summary.Change, ground),
            ReportPage.Section("Where", MapFigure.Single(view, intensity, "Change intensity", change, [], ground)),
            ChangeSections.Decision(summary.Fusion, map.Histogram),
            ReportPage.Provenance(ground, [.. sources.Select(source => ("Component", source.File.Name))]));
        return summary;
    }

    private static float[][] Sample(FileComponents components, Run run)
    {
        float[][] sample = SceneSample.Collect(components, components.Sources[0].Grid.Size, run);
        if (sample[0].Length == 0)
        {
            throw new InvalidInputException(
                Reasons.NoData, $"No pixel has data in all of {string.Join(", ", components.Sources)}.");
        }

        foreach (var (name, values) in components.Names.Zip(sample).Where(component => component.Second.Min() < 0))
        {
            run.Warn(
                "NEGATIVE_COMPONENT",
                $"'{name}' has values below zero, which count as no change. Give the magnitude of a difference.");
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = Math.Max(0, values[i]);
            }
        }

        return sample;
    }
}
