using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Writing.Reports;

/// <summary>A window of the scene, shrunk by a whole factor. It starts on a multiple of the factor.</summary>
internal sealed record View(Rectangle Window, int Factor)
{
    public Rectangle Coarse => Shrinking.Coarse(Window, Factor);

    /// <summary>All of a grid, at the size of a report's large maps.</summary>
    public static View OfScene(RasterGrid grid) => Of(grid.Bounds, longestSide: 1600);

    public static View Of(Rectangle window, int longestSide)
    {
        int factor = (Math.Max(window.Width, window.Height) - 1) / longestSide + 1;
        return new View(window with { X = window.X / factor * factor, Y = window.Y / factor * factor }, factor);
    }
}
