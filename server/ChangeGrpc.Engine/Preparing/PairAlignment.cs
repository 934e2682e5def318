using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>Lays the later date over the earlier: by their georeferencing, or else by their looks.</summary>
internal static class PairAlignment
{
    /// <summary>Both dates on the grid of the earlier, with their masks, and how the later was moved.</summary>
    public static (RasterSource Before, RasterSource After, RoughFit Fit) OnOneGrid(
        RasterSource before, RasterSource after, Preparation preparation, Run run)
    {
        var (earlier, later, fit) = Compare(before, after, preparation.Register, run);

        // The later date's mask lies where that date does, and must move with it.
        bool isLaid = !fit.Moves && later.Grid.Size == earlier.Grid.Size;
        (earlier, later) = PairInputs.Mask(earlier, isLaid ? later : after, preparation, run);
        return (earlier, isLaid ? later : fit.Lay(earlier.Grid, later, Resampling.Bilinear, run), fit);
    }

    /// <summary>The dates as their files place them, on one grid, unless unplaced and unequal in size.</summary>
    /// <param name="search">Whether to look for a better fit than that.</param>
    public static (RasterSource Before, RasterSource After, RoughFit Fit) Compare(
        RasterSource before, RasterSource after, bool search, Run run)
    {
        if (!search || (before.Grid.Transform ?? after.Grid.Transform) is not null)
        {
            (before, after) = Alignment.Together(before, after, run);
        }

        var fit = search ? new RoughSearch(before, after, run).Find() : RoughFit.None;
        return (before, after, fit ?? throw new InvalidInputException(
            Reasons.UnsuitableData,
            $"{before} ({before.Grid.Width} x {before.Grid.Height} px) and {after} ({after.Grid.Width} x "
            + $"{after.Grid.Height} px) have no georeferencing and differ in size, and no turn, scale or shift makes "
            + "one match the other. Check that they show the same place, or georeference both."));
    }
}
