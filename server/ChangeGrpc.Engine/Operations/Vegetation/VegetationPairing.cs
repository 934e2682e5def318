using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Registration;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Vegetation;

/// <summary>A classic method that must see change too, fitted to the enhanced dates.</summary>
internal static class VegetationPairing
{
    private const int SegmentSize = 10;

    /// <param name="shifts">What brings the later date into register, if anything.</param>
    public static Decision? Fit(
        Pairing pairing, VegetationDate before, VegetationDate after, ShiftField? shifts, Run run)
    {
        if (pairing == Pairing.Unspecified)
        {
            return null;
        }

        RasterSource Enhance(VegetationDate date) => WorkingRasters.Stack(
            new Enhancing(date), WorkingRasters.Named(date.Image, BandRoles.Colors), run, halo: date.Halo);
        var (earlier, later) = (Enhance(before), Enhance(after));
        var pair = new ImagePair(earlier, shifts is null ? later : Coregistration.Move(later, shifts));
        var method = pairing switch
        {
            Pairing.Scm => Method.Scm,
            Pairing.Sgd => Method.Sgd,
            Pairing.Object => Method.Object,
            _ => Method.Cva,
        };
        var survey = PairSurvey.Fit(pair, new Preparation { Normalize = true }, run);
        var score = ClassicScore.Fit(survey, method, SegmentSize, run);
        var rule = new ThresholdRule(pairing == Pairing.Kittler ? "kittler" : "otsu", null, pair.Grid.Size, run);
        return new Decision(score, rule.Pick(score));
    }

    private sealed record Enhancing(VegetationDate Date) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context) => Date.Stages(window, context).Repaired;
    }
}
