using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>Makes a local file of features fit to upload.</summary>
internal static class PortableVectors
{
    /// <summary>The path of the file itself, or of a converted copy; null if it holds no features.</summary>
    public static string? Of(DataFile file, OutputFolder scratch)
    {
        if (TextTable.Is(file))
        {
            return file.Path;
        }

        using var vectors = VectorFile.TryOpen(file);
        if (vectors is null)
        {
            return null;
        }

        if (File.Exists(file.Path) && OpensAsUpload(file))
        {
            return file.Path;
        }

        string copy = scratch.ScratchPath(".gpkg");
        RasterFiles.Converting(file, () => VectorBundle.Write(copy, vectors.Sources));
        return copy;
    }

    private static bool OpensAsUpload(DataFile file)
    {
        try
        {
            // Some GDALs open a zipped GeoPackage by its name, which an upload does not keep.
            VectorDataset.Open(file with { Trusted = false }).Dispose();
            return !file.Path.EndsWith(".zip", StringComparison.OrdinalIgnoreCase);
        }
        catch (GdalException)
        {
            return false;
        }
    }
}
