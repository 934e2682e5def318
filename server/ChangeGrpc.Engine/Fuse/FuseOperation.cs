using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Learning;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Fuse;

/// <summary>Change components that a user made: every band of every source.</summary>
internal sealed record FileComponents(IReadOnlyList<RasterSource> Sources) : IComponents, IFeatures
{
    public IReadOnlyList<string> Names =>
    [
        .. Sources.SelectMany(
            source => source.Names.Select(
                band => source.Names.Count > 1 ? $"{source.File.Name}: {band}" : source.File.Name)),
    ];

    IReadOnlyList<(string Group, string Name)> IFeatures.Names =>
        [.. Names.Select((name, index) => (name, $"component {index + 1}"))];

    public BandStack Run(Rectangle window, SourceReader reader) => new ReadTask(Sources).Run(window, reader);

    public IEnumerable<Plane<float>> Compute(Rectangle window, SourceReader reader)
    {
        using var components = Run(window, reader);
        foreach (var component in components)
        {
            yield return component;
        }
    }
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
        var decision = Decide(request, components, run);

        run.Begin("Fusing", until: 0.85);
        using var map = new ChangeMap(ground, decision.Cut, run);
        foreach (var tile in run.Tiles(decision, ground.Grid.Size, components.Names.Count))
        {
            map.Add(tile);
        }

        map.Finish();
        var summary = new FuseSummary
        {
            Headline = $"{map.Tally}.",
            Grid = ground.Describe(),
            Change = map.Tally.Totals,
            Fusion = decision.Describe(),
            Learning = decision.Training?.Learning,
        };

        run.Begin("Writing the report", until: 0.99);
        var view = View.Of(ground.Grid.Bounds, MapFigure.LongestSide);
        var intensity = Pictures.Ramp(
            RasterWriter.Written(run, ChangeMap.IntensityFile), Palette.Glow, 2 * decision.Cut, view, run);
        var change = Pictures.Overlay(RasterWriter.Written(run, ChangeMap.MaskFile), view, run);
        ReportPage.Write(
            run,
            summary.Headline,
            ChangeSections.Totals(summary.Change, ground),
            ReportPage.Section("Where", MapFigure.Single(view, intensity, "Change intensity", change, [], ground)),
            ChangeSections.Decision(summary.Fusion, decision.Explanation, map.Histogram),
            LearningSection.Of(decision.Training),
            ReportPage.Provenance(ground, [.. sources.Select(source => ("Component", source.File.Name))]));
        return summary;
    }

    private static Decision Decide(FuseRequest request, FileComponents components, Run run)
    {
        var first = components.Sources[0];
        float[][] sample = SceneSample.Collect(components, first.Grid.Size, run);
        if (sample[0].Length == 0)
        {
            throw new InvalidInputException(
                Reasons.NoData, $"No pixel has data in all of {string.Join(", ", components.Sources)}.");
        }

        var training = KnownChange.Open(request.Training, request.ClassField, Unnamed.HaveClasses, first, run);
        var reference = KnownChange.Open(request.Reference, request.ReferenceField, Unnamed.MarkChange, first, run);
        var rule = new ThresholdRule(request.Threshold, reference ?? training, first.Grid.Size, run);
        run.Ignores.Unless(
            rule.UsesLabels, "only the threshold youden learns from it", "reference", "reference_field");
        run.Ignores.Unless(training is not null, "no forest is trained", "forest");
        LabelSource.WarnOfIgnoredField("reference_field", run, reference?.Census.Labels);
        LabelSource.WarnOfIgnoredField("class_field", run, training?.Census.Labels);
        if (training is not null || request.Model is not null)
        {
            var wanted = new Model { Bands = { components.Sources.SelectMany(ModelFile.BandsOf) } };
            return new ChangeForest(wanted, _ => components, rule, run).Fit(training, request.Model, request.Forest);
        }

        run.Begin("Choosing thresholds", until: 0.15);
        foreach (var (name, _) in components.Names.Zip(sample).Where(component => component.Second.Min() < 0))
        {
            run.Warn(
                "NEGATIVE_COMPONENT",
                $"'{name}' has values below zero, which count as no change. Give the magnitude of a difference.");
        }

        return rule.Number is { } number
            ? new FuzzyScore(components, [.. sample.Select(_ => 1.0)]).CutAt(number)
            : FuzzyScore.Fit(components, rule, LeastThreshold).CutAt(1);
    }
}
