using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Structural;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>Streams a coarse map of a large pair as soon as it is aligned, for a caller to show meanwhile.</summary>
/// <remarks>It is the steady method on the pair's overview, and has no part in the result.</remarks>
internal static class FirstLooks
{
    private const int LongestSide = 400;

    /// <summary>A scene of fewer pixels is done too soon for a first look to help.</summary>
    private const long FewestPixels = 4_000_000;

    /// <summary>Whether it is asked for, and would show what the result is going to.</summary>
    public static bool AreWanted(DetectRequest request) => request is
    {
        Run.FirstLook: true,
        Find: ChangeKind.Unspecified,
        Training: null,
        Model: null,
        Network: null,
        Answers: null,
    };

    public static void Publish(ImagePair pair, Preparation preparation, Run run)
    {
        if ((long)pair.Grid.Width * pair.Grid.Height < FewestPixels)
        {
            return;
        }

        var overview = pair.Overview ?? PairOverview.Of(pair, [], run);
        int factor = View.Of(overview.Before.Grid.Bounds, LongestSide).Factor;
        var before = WorkingRasters.Coarse(overview.Before, factor, run);
        var found = pair.Masks.Where(each => each.Mask.Reason is MaskReason.FoundCloud or MaskReason.FoundShadow)
            .Select(each => each.Mask with
            {
                Marks = WorkingRasters.Coarse(each.Mask.Marks, overview.Factor * factor, run),
            });
        var coarse =
            new ImagePair(before with { Masks = [.. found] }, WorkingRasters.Coarse(overview.After, factor, run));
        var both = new ReadTask([coarse.Before, coarse.After]);
        if (SceneSample.Collect(both, coarse.Grid.Size, run, enough: 1)[0] is [])
        {
            return;
        }

        var survey = PairSurvey.Fit(coarse, new Preparation { Normalize = preparation.Normalize }, run);
        var score = StructureScore.FitSteady(survey, SteadyTuning.Default, run) with { Edges = null };
        run.Publish(new FirstLook { Geotiff = Draw(new Decision(score, score.Scale.Threshold), coarse.Grid, run) });
    }

    private static ByteString Draw(Decision decision, RasterGrid grid, Run run)
    {
        string path = run.Outputs.ScratchPath(".tif");
        var layout = new GeoTiffLayout(grid, PixelType.Unsigned8, ["change"], ChangeMask.Same)
        {
            Palette = [Color.White, Palette.Change],
        };
        using var writer = new RasterWriter<byte>(path, layout, ChangeMask.Same, Shrinking.Pick);
        foreach (var tile in run.Map(decision, new Tiling(grid.Bounds, GeoTiff.BlockSize).RowByRow()))
        {
            tile.Mask.Span.Replace(ChangeMask.NoData, ChangeMask.Same);
            writer.Write(tile.Mask);
        }

        writer.Finish();
        return ByteString.CopyFrom(File.ReadAllBytes(path));
    }
}
