using System.Runtime.InteropServices;
using ChangeGrpc.Gdal.Interop;

namespace ChangeGrpc.Gdal;

/// <summary>A file for GDAL to read.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Trusted">
/// False for an upload, which opens only with <see cref="UploadDrivers"/>, with no side-car files, no overviews and no
/// network. A <see cref="GdalLibrary.Restrict">restricted</see> process trusts no file.
/// </param>
public sealed record DataFile(string Path, string Name, bool Trusted)
{
    /// <summary>The drivers of formats that are whole in one file.</summary>
    public static IReadOnlyList<string> UploadDrivers { get; } =
        ["GTiff", "PNG", "JPEG", "JP2OpenJPEG", "GPKG", "GeoJSON", "FlatGeobuf"];

    internal DatasetHandle Open(OpenFlags kind)
    {
        GdalLibrary.EnsureLoaded();
        Cpl.CPLErrorReset();
        if (Trusted && !GdalLibrary.IsRestricted)
        {
            return RasterApi.GDALOpenEx(Path, kind | OpenFlags.VerboseError, null, null, null).OrThrow();
        }

        var dataset = OpenAlone(kind, null);
        if (GdalLibrary.IsRestricted && CrsPaths.AreIn(dataset))
        {
            dataset.Dispose();
            throw new GdalException("its coordinate system names a file by a path, which a server does not follow");
        }

        return RasterApi.GDALGetRasterCount(dataset) > 0 ? WithoutOverviews(dataset, kind) : dataset;
    }

    /// <summary>
    /// A raster may name any dataset as its overviews, and GDAL opens that when it merely counts them, as a warp does
    /// whatever its options. This exchanges a raster for a view of it that has none to count.
    /// </summary>
    private DatasetHandle WithoutOverviews(DatasetHandle raster, OpenFlags kind)
    {
        using (raster)
        {
            // The view passes on all that a band says of itself, except its name.
            var view = OpenAlone(kind, ["OVERVIEW_LEVEL=NONE", null]);
            foreach (int band in Enumerable.Range(1, RasterApi.GDALGetRasterCount(view)))
            {
                nint name = RasterApi.GDALGetDescription(RasterApi.GDALGetRasterBand(raster, band));
                RasterApi.GDALSetDescription(RasterApi.GDALGetRasterBand(view, band), Marshal.PtrToStringUTF8(name)!);
            }

            return view;
        }
    }

    private unsafe DatasetHandle OpenAlone(OpenFlags kind, string?[]? options)
    {
        // A GeoJSON file can name its CRS by a URL, which GDAL would fetch.
        _ = Cpl.CPLHTTPPushFetchCallback(&GdalRestriction.RefuseFetch, 0);
        try
        {
            string?[] drivers = [.. UploadDrivers, null], siblings = [System.IO.Path.GetFileName(Path), null];
            return RasterApi.GDALOpenEx(Path, kind | OpenFlags.VerboseError, drivers, options, siblings).OrThrow();
        }
        finally
        {
            _ = Cpl.CPLHTTPPopFetchCallback();
        }
    }
}
