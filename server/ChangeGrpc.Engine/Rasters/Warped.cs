using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Warping;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>A source that is resampled as it is read, so that it needs no working file.</summary>
internal sealed record Warped(RasterSource Source, PixelMap Map, Interpolation Kernel) : IVirtualRaster
{
    /// <summary>In pixels: how far a place may lie from where GDAL puts it.</summary>
    private const double Tolerance = 0.004;

    /// <summary>A finer source than this must be smoothed as it is shrunk, which is left to GDAL.</summary>
    private const double MostReduction = 1.1;

    /// <summary>Codes are only picked, so this merely bounds what a tile reads.</summary>
    private const double MostPicked = 3;

    public bool IsClean => true;

    /// <summary>
    /// A source, without its masks, on a grid; null if it is too fine for that, or too distorted there.
    /// </summary>
    public static RasterSource? TryOnto(RasterGrid grid, RasterSource source, Resampling resampling)
    {
        (double, double)[] Carry((double X, double Y)[] pixels) =>
        [
            .. Footprints.Carry([.. pixels.Select(at => (at.X + 0.5, at.Y + 0.5))], grid, source.Grid)
                .Select(at => (at.X - 0.5, at.Y - 0.5)),
        ];
        return resampling != Resampling.Average && PixelMap.Fit(grid.Size, Tolerance, Carry) is { } map
            && map.Reduction() <= (resampling == Resampling.Near ? MostPicked : MostReduction)
            && map.X.Concat(map.Y).All(place => Math.Abs(place) < 1e8)
            ? Of(source with { Masks = [] }, grid, map, resampling)
            : null;
    }

    /// <summary>A source with its pixels moved on its own grid. Its masks become part of them.</summary>
    /// <remarks>
    /// One that is warped already is warped anew from its own source, unless that would lose a mask.
    /// </remarks>
    public static RasterSource Moved(RasterSource source, PixelMap moves, Resampling resampling) =>
        source is { Virtual: Warped first, Masks: [] }
            && (first.Kernel == Interpolation.Nearest) == (resampling == Resampling.Near)
            ? source with
            {
                Virtual = new Warped(
                    first.Source,
                    moves.Then(first.Map, source.Extent.Location, source.Grid.Size),
                    KernelOf(resampling)),
                Extent = source.Grid.Bounds,
            }
            : Of(source, source.Grid, moves, resampling);

    public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
    {
        using var source = context.Read(Source.Select(bands), Warp.Needed(Map, window));
        return Warp.Apply(source, Map, Kernel, window);
    }

    private static RasterSource Of(RasterSource source, RasterGrid grid, PixelMap map, Resampling resampling) =>
        RasterSource.Of(
            new Warped(source with { AsBrightness = false }, map, KernelOf(resampling)),
            source with { Grid = grid },
            source.Bands) with
        {
            AsBrightness = source.AsBrightness,
            ClassNames = source.ClassNames,
        };

    private static Interpolation KernelOf(Resampling resampling) => resampling switch
    {
        Resampling.Near => Interpolation.Nearest,
        Resampling.Cubic => Interpolation.Cubic,
        _ => Interpolation.Bilinear,
    };
}
