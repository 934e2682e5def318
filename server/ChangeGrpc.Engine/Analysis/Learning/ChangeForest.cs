using ChangeGrpc.Engine.Analysis.Accuracy;
using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Learning;

/// <summary>Forest fusion: trains a forest for change and saves it, or takes one from a model file.</summary>
/// <param name="wanted">The bands, textures and settings of this run.</param>
/// <param name="features">Makes the features that a model describes.</param>
internal sealed class ChangeForest(Model wanted, Func<Model, IFeatures> features, ThresholdRule rule, Run run)
{
    /// <summary>Samples that cover less of a scene than this were picked, and do not have its proportions.</summary>
    private const double SparseShare = 0.01;

    private static readonly Stage Reading = new("Reading the model", 6);
    private static readonly Stage Drawing = new("Drawing samples", 8);
    private static readonly Stage Growing = new("Training the forest", 16);

    public static IEnumerable<Stage> Stages(bool isTrained) => isTrained ? [Drawing, Growing] : [Reading];

    /// <returns>What was learned is null if a model was applied.</returns>
    public (Decision Decision, TrainingOutcome? Training) Fit(
        KnownChange? samples, InputFile? model, ForestSettings settings) => (samples, model) switch
        {
            ({ }, null) => Train(samples, settings),
            (null, { }) => (Apply(model), null),
            _ => throw new InvalidInputException(
                Reasons.InvalidOption, "Give either training or a model, not both.", "model"),
        };

    private Decision Apply(InputFile file)
    {
        run.Begin(Reading);
        var stored = ModelFile.Read(run.Locate(file), new Model(wanted) { Operation = run.Operation.Name });
        var source = stored.Check(features(stored.Model));
        var score = new ForestScore(source, stored.Scales, stored.Forests(1)[0], (float)stored.Model.UntrainedShare);
        return Decide(score, stored.Model.Threshold);
    }

    private (Decision, TrainingOutcome) Train(KnownChange training, ForestSettings settings)
    {
        run.Begin(Drawing);
        var source = features(wanted);
        var sample = TrainingSample.Draw(
            source,
            training.Census,
            [(training.Coding.Same, "unchanged"), (training.Coding.Changed, "changed")],
            settings.Samples,
            run);
        var (folds, side) = TrainingSample.Folds(sample, run);

        var labelled = (training.Census.Totals[training.Coding.Same], training.Census.Totals[training.Coding.Changed]);
        var scene = training.Source.Grid.Size;
        var ground = labelled.Item1 + labelled.Item2 < SparseShare * scene.Width * scene.Height
            ? TrainingSample.DrawUnlabelled(
                source, training.Census, SceneBalance.Wanted(sample, settings.Samples), run)
            : null;

        run.Begin(Growing);
        (CrossValidatedForest, HeldOutTrial) Grow(LabelledSample taught, int[] folds)
        {
            var forest = CrossValidatedForest.Train(
                taught, folds, classes: [1], settings.Trees, settings.Leaves, run.Workers);
            long added = (long)((taught.Classes.Length - sample.Classes.Length) * sample.Weights[1]);
            return (forest, HeldOutTrial.Choose(
                forest.HeldOut[0],
                taught,
                (labelled.Item1 + added, labelled.Item2),
                canMix: source.EndsWithConfidence,
                ForestTuning.Default));
        }

        var (trained, chosen) = Grow(sample, folds);
        var balance = ground is null ? null : SceneBalance.Estimate(ground, trained, chosen);
        if (balance is { IsRare: true })
        {
            var balanced = balance.AddTo(sample);
            (trained, chosen) = Grow(balanced, balanced.Folds().Folds);
        }

        // Only the user's own samples, which come first, say how good the map is.
        var roc = RocCurve.Of(chosen.Scores, sample.Classes.Select(label => label == 1))!;
        var decision = Decide(
            new ForestScore(source, trained.Scales, trained.Forests[0], chosen.Share),
            balance?.Adjust(chosen.Threshold, roc) ?? chosen.Threshold);

        var model = ModelFile.Describe(wanted, source, trained.Scales, trained.Forests);
        (model.Operation, model.Threshold, model.UntrainedShare) =
            (run.Operation.Name, decision.Threshold, chosen.Share);
        ModelFile.Write(model, run);

        var matrix = sample.Matrix([0, 1], item => chosen.Scores[item] >= decision.Threshold ? 1 : 0);
        var validation = Assessment.Of(matrix, isChange: true, roc, training.Source.File.Name);
        return (decision, TrainingOutcome.Of(sample, side, validation, source, trained.Gains));
    }

    private Decision Decide(ForestScore score, double fitted) =>
        new(score, rule.Number ?? (rule.IsAutomatic ? fitted : rule.Pick(score)));
}
