using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Teaching;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>A lesson as a model file holds it, for other sheets.</summary>
internal static class StoredLesson
{
    public static ModelLesson Describe(TaughtScore score)
    {
        var ((scales, colors), (prior, examples, weights)) = (score.Features.Appearance, score.Lesson);
        return new ModelLesson
        {
            Centers = { scales.Select(scale => scale.Center) },
            Spreads = { scales.Select(scale => scale.Spread) },
            Floors = { scales.Select(scale => scale.Floor) },
            Colors = { colors.SelectMany(row => row) },
            Process = { prior.Look, prior.Color, prior.Map, prior.Overall, prior.MapWeight },
            Examples = { examples.SelectMany(features => features) },
            Weights = { weights },
        };
    }

    /// <summary>The decision that a stored lesson makes of a first one; null if the lesson is damaged.</summary>
    public static Decision? Apply(ModelLesson stored, ImagePair pair, Decision first, Run run)
    {
        int bands = pair.BandNames.Count;
        BandScale[] scales =
            [.. stored.Centers.Zip(stored.Spreads, stored.Floors)
                .Select(each => new BandScale(each.First, each.Second, each.Third))];
        var appearance = new Appearance(scales, [.. stored.Colors.Chunk(bands)]);
        IEnumerable<double> numbers =
        [
            .. stored.Centers, .. stored.Spreads, .. stored.Floors, .. stored.Process, .. stored.Colors,
            .. stored.Examples, .. stored.Weights,
        ];
        if (scales.Length != 2 * bands || stored.Colors.Count != Appearance.ColorRows(bands) * bands
            || stored.Weights.Count > Learned.MostExamples
            || stored.Examples.Count != stored.Weights.Count * appearance.FeatureCount
            || stored.Process is not [var look, var color, var map, var overall, var mapWeight]
            || !numbers.All(number => float.IsFinite((float)number)) || stored.Spreads.Min() <= 0)
        {
            return null;
        }

        // The next sheet has other ground, so its own statistics would give a colour another meaning.
        var own = PairAppearance.Fit(pair, first, run);
        if (!scales.Zip(own.Appearance.Scales).All(band => band.First.Suits(band.Second)))
        {
            run.Warn(
                "MODEL_RESCALED",
                "These images have another range of values than those that the model was taught on, so they were "
                + "scaled to match. Check the map, or teach it further with --questions.");
            appearance = appearance with { Scales = own.Appearance.Scales };
        }

        // No ground of another sheet is near an example.
        var lesson = new Lesson(
            new Hypothesis(look, Regional: 0, Local: 0, color, map, overall, mapWeight),
            [.. stored.Examples.Chunk(appearance.FeatureCount)],
            [.. stored.Weights]);
        return new Decision(new TaughtScore(own with { Appearance = appearance }, lesson, []), Lesson.Threshold);
    }
}
