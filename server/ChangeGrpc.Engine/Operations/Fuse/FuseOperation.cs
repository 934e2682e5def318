using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Fuse;

/// <summary>The fusion of Li et al. (2017), on a user's own change components.</summary>
internal static class FuseOperation
{
    /// <summary>The components' unit is unknown, so this only keeps a threshold above zero.</summary>
    private const double LeastThreshold = 1e-9;

    private static readonly Stage Opening = new("Opening the components", 2);
    private static readonly Stage Fusing = new("Fusing", 25);

    public static FuseSummary Execute(FuseRequest request, Run run)
    {
        bool byForest = (request.Training ?? request.Model) is not null;
        var fitting = byForest ? ChangeForest.Stages(request.Training is not null) : [ThresholdRule.Choosing];
        run.Plan([Opening, .. fitting, Fusing, Stage.Report]);

        run.Begin(Opening);
        var sources = Alignment.Together(
            [.. request.Components.Select(file => RasterInputs.OpenValues(run.Locate(file), run))], run);
        var components = new FileComponents(sources);
        var ground = new GroundArea(sources[0].Grid);
        var (decision, training) = Decide(request, components, run);

        run.Begin(Fusing);
        using var map = new ChangeMap(ground, decision.Threshold, run);
        foreach (var tile in run.Tiles(decision, ground.Grid.Size, components.Names.Count))
        {
            map.Add(tile);
        }

        var written = map.Finish();
        var summary = new FuseSummary
        {
            Headline = $"{map.Tally}.",
            Grid = ground.Describe(),
            Change = map.Tally.Totals,
            Fusion = decision.Describe(),
            Learning = training?.Summary,
        };

        run.Begin(Stage.Report);
        var view = View.OfScene(ground.Grid);
        var intensity = Pictures.Ramp(written.Intensity, Palette.Glow, 2 * decision.Threshold, view, run);
        var figure = new MapFigure(view, ground) { Change = Pictures.Overlay(written.Mask, view, run) };
        ReportPage.Write(
            run,
            summary.Headline,
            ChangeSections.Totals(summary.Change, ground),
            ReportPage.Section("Where", figure.Over(intensity, "Change intensity")),
            ChangeSections.Decision(summary.Fusion, decision.Score.Explanation, written.Histogram),
            LearningSection.Of(training),
            ReportPage.Provenance(ground, [.. sources.Select(source => ("Component", source.File.Name))]));
        return summary;
    }

    private static (Decision, TrainingOutcome?) Decide(FuseRequest request, FileComponents components, Run run)
    {
        var first = components.Sources[0];
        float[][] sample = SceneSample.Collect(components, first.Grid.Size, run);
        if (sample[0].Length == 0)
        {
            throw new InvalidInputException(
                Reasons.NoData, $"No pixel has data in all of {string.Join(", ", components.Sources)}.");
        }

        var training = KnownChange.Samples(request.Training, request.ClassField, first, run);
        var reference = KnownChange.Reference(request.Reference, request.ReferenceField, first, run);
        var rule = new ThresholdRule(request.Threshold, reference ?? training, first.Grid.Size, run);
        run.Ignores.Unless(
            rule.UsesLabels, "only the threshold youden learns from it", "reference", "reference_field");
        run.Ignores.Unless(training is not null, "no forest is trained", "forest");
        if (training is not null || request.Model is not null)
        {
            var wanted = new Model { Bands = { components.Sources.SelectMany(ModelFile.BandsOf) } };
            return new ChangeForest(wanted, _ => components, rule, run).Fit(training, request.Model, request.Forest);
        }

        run.Begin(ThresholdRule.Choosing);
        foreach (var (name, _) in components.Names.Zip(sample).Where(component => component.Second.Min() < 0))
        {
            run.Warn(
                "NEGATIVE_COMPONENT",
                $"'{name}' has values below zero, which count as no change. Give the magnitude of a difference.");
        }

        var score = rule.Number is null
            ? FuzzyScore.Fit(components, rule, LeastThreshold)
            : new FuzzyScore(components, [.. sample.Select(_ => 1.0)]);
        return (new Decision(score, rule.Number ?? 1), null);
    }
}
