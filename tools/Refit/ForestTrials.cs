using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Engine.Analysis.Textures;
using ChangeGrpc.Engine.Operations.Detect;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;

namespace Refit;

/// <summary>Trains on a part of a pair's reference, and maps the rest with each candidate for the constants.</summary>
/// <remarks>The constants weigh few labels against many, so each pair is tried with both.</remarks>
internal static class ForestTrials
{
    private const int SquareSide = 64;
    private const int PointsPerClass = 150;

    private static readonly (string Name, Func<Plane<byte>, IEnumerable<int>> Pixels)[] Designs =
        [("squares", Squares), ("points", Points)];

    /// <param name="skip">Is told of a design that leaves the pair too few labels to learn from.</param>
    public static void Score(LabelledPair pair, Sweep<ForestTuning> sweep, Action<string> skip)
    {
        var textures = new TextureCatalog(pair.Request.TextureSettings, pair.Survey.Grey, pair.Scene.Size)
            .Create(DetectMethod.DefaultTextures, pair.Survey.BandCount, pair.Run);
        var features = PairFeatures.Of(StructureScore.Fit(pair.Survey, pair.Run), textures);
        using var untrained = UntrainedConfidence(features.Structure, pair);
        foreach (var (design, pixels) in Designs)
        {
            using Plane<byte> seen = new(pair.Scene, ChangeMask.NoData), unseen = pair.Truth.Crop(pair.Scene);
            foreach (int at in pixels(pair.Truth))
            {
                (seen.Span[at], unseen.Span[at]) = (unseen.Span[at], ChangeMask.NoData);
            }

            try
            {
                var (forest, choose) = Train(features, seen, pair);
                using (forest)
                {
                    sweep.Add(pair.Group, tuning => Map(forest, untrained, choose(tuning), unseen), design);
                }
            }
            catch (InvalidInputException refusal)
            {
                skip($"No forest was trained on {design}. {refusal.Message}");
            }
        }
    }

    /// <summary>The forest's own probability over the scene, and the trial that a tuning would go by.</summary>
    private static (Plane<float> Forest, Func<ForestTuning, HeldOutTrial> Choose) Train(
        PairFeatures features, Plane<byte> labels, LabelledPair pair)
    {
        var (settings, census) = (pair.Request.Forest, pair.AsTraining(labels).Census);
        var sample = TrainingSample.Draw(
            features,
            census,
            [(ChangeMask.Same, "unchanged"), (ChangeMask.Changed, "changed")],
            settings.Samples,
            pair.Run);
        var trained = CrossValidatedForest.Train(
            sample, sample.Folds().Folds, classes: [1], settings.Trees, settings.Leaves, pair.Run.Workers);

        var forest = new Plane<float>(pair.Scene);
        foreach (var tile in pair.Run.Tiles(
            new ForestScore(features, trained.Scales, trained.Forests[0], UntrainedShare: 0), pair.Scene.Size))
        {
            tile[0].CopyTo(forest);
        }

        var labelled = (census.Totals[ChangeMask.Same], census.Totals[ChangeMask.Changed]);
        return (forest, tuning => HeldOutTrial.Choose(trained.HeldOut[0], sample, labelled, canMix: true, tuning));
    }

    private static Tally Map(Plane<float> forest, Plane<float> untrained, HeldOutTrial trial, Plane<byte> truth)
    {
        using var mixed = new Plane<float>(forest.Window);
        Arithmetic.Mix(forest.Span, untrained.Span, trial.Share, mixed.Span);
        return Tally.Of(mixed, trial.Threshold, truth);
    }

    private static Plane<float> UntrainedConfidence(StructureScore structure, LabelledPair pair)
    {
        var confidence = structure.Score(pair.Scene, pair.Context).Intensity;
        Confidence.Apply(confidence.Span, structure.Scale.Threshold);
        return confidence;
    }

    /// <summary>One square in four, as from a user who draws polygons.</summary>
    private static IEnumerable<int> Squares(Plane<byte> truth) => Enumerable.Range(0, truth.Span.Length)
        .Where(at => at % truth.Width / SquareSide % 2 == 0 && at / truth.Width / SquareSide % 2 == 0);

    /// <summary>Pixels at even steps through each class, as from a user who clicks points.</summary>
    private static IEnumerable<int> Points(Plane<byte> truth) =>
        from at in Enumerable.Range(0, truth.Span.Length)
        group at by truth.Span[at] into labelled
        where labelled.Key != ChangeMask.NoData
        from run in labelled.Chunk((labelled.Count() - 1) / PointsPerClass + 1)
        select run[0];
}
