using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Structural;

namespace Refit;

/// <summary>Maps a pair by the structure method, with each candidate for its constants.</summary>
internal static class StructureTrials
{
    public static void Score(LabelledPair pair, Sweep<EvidenceTuning> evidenceSweep, Sweep<ScaleTuning> scaleSweep)
    {
        using var near = pair.Survey.Read(pair.Scene, StructuralChange.SurveyHalo, pair.Context);
        using var surveyed = StructuralChange.Survey(near.Before, near.After, pair.Scene);
        using var dates = pair.Survey.Read(pair.Scene, StructuralChange.Halo, pair.Context);
        float[][] survey = Sample(surveyed, pair);

        Evidence Measure(EvidenceTuning tuning) =>
            StructuralChange.Fit(survey, tuning).Measure(dates.Before, dates.After, pair.Scene);

        evidenceSweep.Add(pair.Group, tuning =>
        {
            var evidence = Measure(tuning);
            using var planes = evidence.Stack();
            return Map(evidence, ChangeScale.Fit(Sample(planes, pair)), pair);
        });

        var present = Measure(EvidenceTuning.Default);
        using var presentPlanes = present.Stack();
        float[][] sample = Sample(presentPlanes, pair);
        scaleSweep.Add(pair.Group, tuning => Map(present, ChangeScale.Fit(sample, tuning), pair));
    }

    private static Tally Map(Evidence evidence, ChangeScale scale, LabelledPair pair)
    {
        using Plane<float> score = evidence.Score.Crop(pair.Scene), magnitude = evidence.Magnitude.Crop(pair.Scene);
        scale.Apply(evidence with { Score = score, Magnitude = magnitude });
        return Tally.Of(score, scale.Threshold, pair.Truth);
    }

    /// <summary>The very pixels that the engine's survey would take.</summary>
    private static float[][] Sample(BandStack planes, LabelledPair pair)
    {
        // A run serves one caller at a time.
        lock (pair)
        {
            return SceneSample.Collect(new Cropping(planes), pair.Scene.Size, pair.Run);
        }
    }

    private sealed record Cropping(BandStack Planes) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context) => new(Planes.Select(plane => plane.Crop(window)));
    }
}
