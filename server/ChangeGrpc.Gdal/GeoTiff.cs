using ChangeGrpc.Gdal.Interop;
using static ChangeGrpc.Gdal.Interop.RasterApi;

namespace ChangeGrpc.Gdal;

/// <summary>A tiled GeoTIFF that is being written.</summary>
/// <remarks>Blocks go straight to the file and not through GDAL's cache, so equal calls give equal bytes.</remarks>
public sealed unsafe class GeoTiff : IDisposable
{
    public const int BlockSize = 256;

    public GeoTiff(string path, GeoTiffLayout layout)
    {
        var grid = layout.Grid;
        int predictor = layout is { Type: PixelType.Real32, Predicts: true } ? 3 : 1;
        string[] compression = layout.Compressed ? ["COMPRESS=DEFLATE", "ZLEVEL=1", $"PREDICTOR={predictor}"] : [];
        string?[] options =
        [
            "TILED=YES", "INTERLEAVE=BAND", "BIGTIFF=IF_SAFER", $"NUM_THREADS={layout.Threads}", .. compression,
            $"PHOTOMETRIC={(layout.Palette.Count > 0 ? "PALETTE" : layout.IsRgb ? "RGB" : "MINISBLACK")}", null,
        ];
        Handle = GDALCreate(
            GdalLibrary.Driver("GTiff"), path, grid.Width, grid.Height, layout.BandNames.Count, layout.Type, options)
            .OrThrow();
        Describe(layout);
        if (layout.Overviews > 0)
        {
            int[] factors = [.. Enumerable.Range(1, layout.Overviews).Select(level => 1 << level)];
            GdalException.Check(GDALBuildOverviews(Handle, "NONE", factors.Length, factors, 0, 0, 0, 0));
        }
    }

    internal DatasetHandle Handle { get; }

    /// <summary>Writes one whole block.</summary>
    /// <param name="band">Counts from 0.</param>
    /// <param name="level">0 for full resolution, 1 for the first overview, and so on.</param>
    /// <param name="pixels">Of the file's own type.</param>
    public void WriteBlock<T>(int band, int level, Point block, ReadOnlySpan<T> pixels)
        where T : unmanaged
    {
        nint target = GDALGetRasterBand(Handle, band + 1);
        target = GdalException.NotNull(level == 0 ? target : GDALGetOverview(target, level - 1));
        Cpl.CPLErrorReset();
        fixed (T* first = pixels[..(BlockSize * BlockSize)])
        {
            GdalException.Check(GDALWriteBlock(target, block.X, block.Y, first));
        }

        // With several threads, this call may have written an earlier block, and only reported that it could not.
        GdalException.ThrowIfReported();
        GC.KeepAlive(this);
    }

    /// <summary>Sets an item of the file's metadata.</summary>
    public void SetItem(string name, string value) =>
        GdalException.Check(GDALSetMetadataItem(Handle, name, value, ""));

    /// <summary>Closes the file, and throws if it is not whole.</summary>
    public void Finish() => Handle.Finish();

    public void Dispose() => Handle.Dispose();

    private void Describe(GeoTiffLayout layout)
    {
        if (layout.Grid.Transform is { } transform)
        {
            GdalException.Check(GDALSetGeoTransform(Handle, transform));
        }

        if (layout.Grid.Crs is { } crs)
        {
            GdalException.Check(GDALSetProjection(Handle, crs));
        }

        foreach (var (index, name) in layout.BandNames.Index())
        {
            nint band = GDALGetRasterBand(Handle, index + 1);
            GDALSetDescription(band, name);
            GdalException.Check(layout.NoData is { } nodata ? GDALSetRasterNoDataValue(band, nodata) : 0);
        }

        if (layout.ClassNames.Length > 0)
        {
            GdalException.Check(
                GDALSetMetadataItem(GDALGetRasterBand(Handle, 1), BandInfo.ClassNamesItem, layout.ClassNames, ""));
        }

        if (layout.Palette.Count > 0)
        {
            nint table = GDALCreateColorTable(1);
            foreach (var (index, color) in layout.Palette.Index())
            {
                GDALSetColorEntry(table, index, [color.R, color.G, color.B, color.A]);
            }

            int status = GDALSetRasterColorTable(GDALGetRasterBand(Handle, 1), table);
            GDALDestroyColorTable(table);
            GdalException.Check(status);
        }
    }
}
