using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>
/// A source on a finer grid with the same axes, as the coarser bands and masks of a product are read.
/// </summary>
internal sealed record Enlarged(RasterSource Source, AxisMap Across, AxisMap Down, bool Blends) : IVirtualRaster
{
    /// <summary>A source on a grid. It is warped only if it cannot be read there directly or by enlarging.</summary>
    public static RasterSource Onto(RasterGrid grid, RasterSource source, Resampling resampling, Run run)
    {
        if (grid.Transform is not { XPerRow: 0, YPerColumn: 0 } fine || grid.Crs != source.Grid.Crs
            || source.Grid.Transform is not { XPerRow: 0, YPerColumn: 0 } coarse || source.Masks.Count > 0
            || fine.XPerColumn / coarse.XPerColumn is <= 0 or >= 0.99
            || fine.YPerRow / coarse.YPerRow is <= 0 or >= 0.99)
        {
            return Alignment.Onto(grid, source, resampling, run, quietly: true);
        }

        var (left, top) = coarse.ToPixel(fine.X, fine.Y);
        var pixels = new Enlarged(
            source,
            new AxisMap(left, fine.XPerColumn / coarse.XPerColumn),
            new AxisMap(top, fine.YPerRow / coarse.YPerRow),
            resampling != Resampling.Near);
        return RasterSource.Of(pixels, source with { Grid = grid }, source.Bands);
    }

    public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
    {
        using var coarse = context.Read(Source.Select(bands), Enlarging.Needed(window, Across, Down));
        return new BandStack(coarse.Select(band => Enlarging.To(band, window, Across, Down, Blends)));
    }
}
