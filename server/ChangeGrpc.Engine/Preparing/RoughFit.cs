using System.Numerics;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Registration;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>The move that brings the later date within reach of windows, found by comparing wholes.</summary>
internal sealed record RoughFit
{
    /// <summary>The dates may stay as they lie.</summary>
    public static RoughFit None { get; } = new();

    /// <summary>In whole pixels: how far right and down the later date lies.</summary>
    public Size Shift { get; init; }

    /// <summary>For a photograph that is turned or scaled, from the earlier's pixels to its own.</summary>
    public ViewMatch? Turn { get; init; }

    /// <summary>In the earlier's pixels: how far right and down its middle lies in a turned photograph.</summary>
    public Vector2 OffCentre { get; init; }

    /// <summary>Whether the dates agree no more than any two places do, however they are laid.</summary>
    public bool LooksUnrelated { get; init; }

    public bool Moves => Turn is not null || !Shift.IsEmpty;

    /// <summary>A source that lies as the later date does, on a grid of the earlier with the move undone.</summary>
    /// <param name="resampling">Nearest for classes.</param>
    public RasterSource Lay(RasterGrid grid, RasterSource later, Resampling resampling, Run run)
    {
        if (Turn is { } turn)
        {
            return Alignment.Turn(
                grid, later, turn.Pose, resampling == Resampling.Near ? resampling : Resampling.Cubic, run);
        }

        var found = new Rectangle((Point)Shift, grid.Size);
        return Relabel(
            grid.Transform is null
                ? Alignment.Crop(later, found)
                : Alignment.Onto(grid.Crop(found), later, resampling, run, quietly: true),
            grid);
    }

    private static RasterSource Relabel(RasterSource source, RasterGrid grid) => source with
    {
        Grid = grid,
        Masks = [.. source.Masks.Select(mask => mask with { Marks = Relabel(mask.Marks, grid) })],
    };
}
