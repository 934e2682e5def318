using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>Makes a local file of features fit to upload.</summary>
internal static class PortableVectors
{
    /// <summary>The path of the file itself, or of a converted copy; null if it holds no features.</summary>
    public static string? Of(DataFile file, OutputFolder scratch)
    {
        if (CsvPoints.Is(file))
        {
            return File.Exists(file.Path) ? file.Path : throw RasterFiles.Missing(file);
        }

        using var vectors = VectorDataset.TryOpen(file);
        if (vectors is null)
        {
            return null;
        }

        using var seen = File.Exists(file.Path) ? VectorDataset.TryOpen(file with { Trusted = false }) : null;
        if (seen is not null)
        {
            return file.Path;
        }

        string copy = scratch.ScratchPath(".gpkg");
        RasterFiles.Converting(file, () => Conversions.Translate(vectors, copy, ["-f", "GPKG", "-nlt", "GEOMETRY"]));
        return copy;
    }
}
