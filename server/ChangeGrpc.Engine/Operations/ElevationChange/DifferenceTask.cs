using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Takes the aligned difference of a pair, and finds the change in it.</summary>
internal sealed record DifferenceTask(
    RasterSource Before,
    RasterSource After,
    Vector2 Shift,
    Level Level,
    PixelSpacing Spacing,
    ErrorBySlope Errors,
    HeightDetection Detection) : ITileTask<DifferenceTile>
{
    public DifferenceTile Run(Rectangle window, TileContext context)
    {
        // A pixel beyond the scene is kept, so that its edge is a void like any other.
        var around = Rectangle.Intersect(
            Rectangle.Inflate(window, HeightDetection.Halo, HeightDetection.Halo),
            Rectangle.Inflate(Before.Grid.Bounds, 1, 1));
        using var before = context.ReadPlane(Before, SurfaceDifference.Earlier(around));
        using var after = context.ReadPlane(After, SurfaceDifference.Later(around, Shift));
        using var difference = SurfaceDifference.Of(before, after, Shift, Level, Spacing, around);
        using var errors = Errors.Of(difference);
        using var found = Detection.Find(difference.Heights, errors);

        var (levels, changes) = (ErrorBySlope.Levels(errors, window), found.Crop(window));
        return new(difference.Heights.Crop(window), levels, changes, Edges(changes, difference.Heights));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Plane<byte> Edges(Plane<byte> changes, Plane<float> heights)
    {
        var window = changes.Window;
        var edges = new Plane<byte>(window, 0);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var codes = changes.Row(y);
            var marks = edges.Row(y);
            var row = heights.Row(y, Rectangle.Inflate(window, 1, 0));
            var above = heights.Row(y - 1, window);
            var below = heights.Row(y + 1, window);
            for (int x = codes.IndexOfAnyExcept(HeightDetection.Same); x >= 0 && x < codes.Length; x++)
            {
                if (codes[x] != HeightDetection.Same && float.IsNaN(row[x] + row[x + 2] + above[x] + below[x]))
                {
                    marks[x] = 1;
                }
            }
        }

        return edges;
    }
}
