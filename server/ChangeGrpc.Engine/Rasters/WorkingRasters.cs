using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Writes what a pass gives to a file, and makes it the source of later passes.</summary>
internal static class WorkingRasters
{
    /// <summary>A stack of floats, in a working file or in one of the run's outputs.</summary>
    /// <param name="like">Gives the name for messages, and the names and roles of the bands.</param>
    public static RasterSource Stack(
        ITileTask<BandStack> task, RasterSource like, Run run, string? output = null, int? halo = null)
    {
        string path = output is null ? run.Outputs.ScratchPath(".tif") : run.Outputs.PathOf(output);
        var layout = new GeoTiffLayout(like.Grid, PixelType.Real32, like.Names, double.NaN)
        {
            Compressed = output is not null,
            Threads = run.Threads,
            IsRgb = like.Names is [BandRoles.Red, BandRoles.Green, BandRoles.Blue, ..],
        };
        using var writer = new RasterWriter<float>(path, layout, float.NaN, Shrinking.Mean);
        foreach (var tile in run.Tiles(task, like.Grid.Size, like.Names.Count, halo))
        {
            foreach (var (band, plane) in tile.Index())
            {
                writer.Write(plane, band);
            }
        }

        writer.Finish();
        var bands = like.AsBrightness ? Named(like, like.Names).Bands : like.Bands;
        return Source(path, like, [.. bands.Select((band, index) => band.AsRead(index + 1))]);
    }

    /// <summary>One plane of codes, with 255 for nodata, in a working file.</summary>
    public static RasterSource Codes(ITileTask<Plane<byte>> task, RasterSource like, Run run, int halo = 0)
    {
        string path = run.Outputs.ScratchPath(".tif");
        var layout = new GeoTiffLayout(like.Grid, PixelType.Unsigned8, [""], ChangeMask.NoData) { Compressed = false };
        using var writer = new RasterWriter<byte>(path, layout, ChangeMask.NoData, Shrinking.Pick);
        foreach (var tile in run.Tiles(task, like.Grid.Size, halo: halo))
        {
            writer.Write(tile);
        }

        writer.Finish();
        return Source(path, like, [new SourceBand(1, "", BandColor.Grey, ChangeMask.NoData)]);
    }

    /// <summary>A source averaged to pixels so many times as wide.</summary>
    public static RasterSource Coarse(RasterSource source, int factor, Run run) => factor == 1 ? source : Stack(
        new Coarsening(source, factor), source with { Grid = source.Grid.Coarse(factor) }, run);

    /// <summary>A description of other bands on a source's grid, to stage them by.</summary>
    public static RasterSource Named(RasterSource like, IEnumerable<string> names) =>
        new(
            like.File,
            like.Grid,
            like.Grid.Bounds,
            [.. names.Select((name, index) => new SourceBand(index + 1, name, BandColor.Undefined, float.NaN))]);

    private static RasterSource Source(string path, RasterSource like, SourceBand[] bands) =>
        new(like.File with { Path = path, Trusted = false }, like.Grid, like.Grid.Bounds, bands);

    private sealed record Coarsening(RasterSource Source, int Factor) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            var task = new ShrinkTask(Source, Factor, AsFlags: false);
            var fine = new Rectangle(
                window.X * Factor, window.Y * Factor, window.Width * Factor, window.Height * Factor);
            return task.Gather(fine, parts => parts.Select(part => task.Run(part, context)));
        }
    }
}
