using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>Brings a scene to the size of pixel that a network was trained on, and back.</summary>
internal static class NetworkPixels
{
    /// <summary>Pixels that differ by less than this share are not worth the blur of resampling.</summary>
    private const double Tolerance = 0.05;

    /// <summary>How many times as wide as the network's the images' pixels may be: unwarned, and at all.</summary>
    private const double Coarse = 2.5, Coarsest = 10;

    /// <summary>The columns and rows of a scene in the network's pixels.</summary>
    /// <param name="told">The size of the scene's pixels in metres, if the user gave it.</param>
    public static Size SizeOf(RasterGrid grid, double? told, NetworkSettings settings, NetworkFile network, Run run)
    {
        var ground = new GroundArea(grid, steps: 2);
        double? side = told ?? ground.PixelMetres;
        if (!settings.HasNetworkPixelSize || side is not { } metres)
        {
            run.Warn("NETWORK_ASSUMED", settings.HasNetworkPixelSize
                ? $"The network is for pixels of {settings.NetworkPixelSize:G3} m, but the images do not tell the "
                    + "size of theirs, so they were not resampled. Give --pixel-size."
                : "The network does not say what size of pixel it was trained on, so it was given the images' own"
                    + (side is null ? "" : $" {side:G3} m") + ". If it knows another, give --network-pixel-size.");
            return grid.Size;
        }

        double wanted = settings.NetworkPixelSize, width = told ?? ground.MetresPerColumn ?? metres;
        string sizes = $"for pixels of {wanted:G3} m, and those of the images are {metres / wanted:0.#} times as wide";
        if (metres > Coarsest * wanted)
        {
            throw network.Refusal($"is {sizes}. Use finer images, or overrule that with --network-pixel-size");
        }

        if (metres > Coarse * wanted)
        {
            run.Warn(
                "NETWORK_NEEDS_DETAIL",
                $"The network is {sizes}. They were enlarged, but lack the detail that it learned from.");
        }

        (double across, double down) = (width / wanted, metres * metres / width / wanted);
        static int Whole(double length) => (int)Math.Max(1, Math.Round(length));
        return Math.Abs(across - 1) <= Tolerance && Math.Abs(down - 1) <= Tolerance
            ? grid.Size
            : new Size(Whole(grid.Width * across), Whole(grid.Height * down));
    }

    /// <summary>The same ground in so many pixels: averaged if they are larger, and else interpolated.</summary>
    /// <returns>A source without georeferencing, unless it is the same one.</returns>
    public static RasterSource Resize(RasterSource source, Size size, Run run)
    {
        if (source.Grid.Size == size)
        {
            return source;
        }

        (double across, double down) =
            ((double)source.Grid.Width / size.Width, (double)source.Grid.Height / size.Height);
        var grid = new RasterGrid(size.Width, size.Height, null, null);
        if (Math.Max(across, down) <= 1 + Tolerance)
        {
            var pixels = new Enlarged(source, new AxisMap(0, across), new AxisMap(0, down), Blends: true);
            return RasterSource.Of(pixels, source with { Grid = grid }, source.Bands);
        }

        var unplaced = source with { Grid = source.Grid with { Transform = Affine.PixelSpace, Crs = null } };
        var copy = WorkingRasters.Stack(new ReadTask([source]), unplaced, run);
        var coarse = grid with { Transform = new Affine(0, across, 0, 0, 0, -down) };
        return Alignment.Onto(coarse, copy, Resampling.Average, run, quietly: true) with { Grid = grid };
    }
}
