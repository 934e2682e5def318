using ChangeGrpc.Engine.Assess;
using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Detect;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Learning;

/// <summary>Forest fusion: trains a forest for change and saves it, or takes one from a model file.</summary>
/// <param name="wanted">The bands, textures and settings of this run.</param>
/// <param name="features">Makes the features that a model describes.</param>
internal sealed class ChangeForest(Model wanted, Func<Model, IFeatures> features, ThresholdRule rule, Run run)
{
    private const string Explanation =
        "The intensity is the probability of change, by a random forest that learned from samples.";

    public Decision Fit(KnownChange? training, InputFile? model, ForestSettings settings) => (training, model) switch
    {
        ({ }, null) => Train(training, settings),
        (null, { }) => Apply(model),
        _ => throw new InvalidInputException(
            Reasons.InvalidOption, "Give either training or a model, not both.", "model"),
    };

    private Decision Apply(InputFile file)
    {
        run.Begin("Reading the model", until: 0.13);
        var stored = ModelFile.Read(run.Locate(file), new Model(wanted) { Operation = run.Operation.Name });
        var source = stored.Check(features(stored.Model));
        var score = new ForestScore(source, stored.Scales, stored.Forests(1)[0], (float)stored.Model.UntrainedShare);
        return Decide(score, stored.Model.Threshold);
    }

    private Decision Train(KnownChange training, ForestSettings settings)
    {
        run.Begin("Drawing samples", until: 0.12);
        var source = features(wanted);
        var sample = TrainingSample.Draw(
            source,
            training.Census,
            [(training.Coding.Same, "unchanged"), (training.Coding.Changed, "changed")],
            settings.Samples,
            run);
        var (folds, side) = TrainingSample.Folds(sample, run);

        run.Begin("Training the forest", until: 0.25);
        var trained = CrossValidatedForest.Train(
            sample, folds, classes: [1], settings.Trees, settings.Leaves, run.Workers);
        var labelled = (training.Census.Totals[training.Coding.Same], training.Census.Totals[training.Coding.Changed]);
        var chosen = HeldOutTrial.Choose(
            trained.HeldOut[0], sample, labelled, canMix: source is PairFeatures, ForestTuning.Default);
        var decision = Decide(
            new ForestScore(source, trained.Scales, trained.Forests[0], chosen.Share), chosen.Threshold);

        var model = ModelFile.Describe(wanted, source, trained.Scales, trained.Forests);
        (model.Operation, model.Threshold, model.UntrainedShare) = (run.Operation.Name, decision.Cut, chosen.Share);
        ModelFile.Write(model, run);

        var matrix = sample.Matrix([0, 1], item => chosen.Scores[item] >= decision.Cut ? 1 : 0);
        var validation = Assessment.Of(matrix, isChange: true, chosen.Roc, training.Source.File.Name);
        return decision with
        {
            Training = (LearningSection.Describe(sample, side, validation, source, trained.Gains), validation),
        };
    }

    private Decision Decide(ForestScore score, double fitted) =>
        new(score, rule.Number ?? (rule.IsAutomatic ? fitted : rule.Pick(score)[0])) { Explanation = Explanation };
}
