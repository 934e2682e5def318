using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading;

/// <summary>Makes a local file fit to upload: one that a server reads just as this machine does.</summary>
public static class PortableFile
{
    /// <summary>
    /// The path of the file itself if that will do, or else of a converted copy among the scratch files.
    /// </summary>
    public static string Of(
        DataFile file, ICollection<FileKind> kinds, OutputFolder scratch, CancellationToken cancellation)
    {
        if (kinds.Contains(FileKind.Model))
        {
            return File.Exists(file.Path) ? file.Path : throw RasterFiles.Missing(file);
        }

        if (kinds.Contains(FileKind.Vector) && PortableVectors.Of(file, scratch) is { } vectors)
        {
            return vectors;
        }

        var asUpload = file with { Trusted = false };
        using var raster = RasterFiles.OpenDataset(file);
        var info = RasterInputs.Check(raster, file);
        if (File.Exists(file.Path) && ReadsAs(asUpload, info))
        {
            return file.Path;
        }

        // Stating the colour model keeps GDAL from tagging the fourth of four bands as alpha.
        string model = info.Palette.Count > 0
            ? "PALETTE"
            : info.Bands is [{ Color: BandColor.Red }, { Color: BandColor.Green }, { Color: BandColor.Blue }, ..]
                ? "RGB"
                : "MINISBLACK";
        string[] arguments =
        [
            "-of", "GTiff", "-co", $"PHOTOMETRIC={model}", "-co", "TILED=YES", "-co", "COMPRESS=DEFLATE", "-co",
            "ZLEVEL=1", "-co", "BIGTIFF=IF_SAFER",
        ];
        return Convert(
            file,
            scratch.ScratchPath(".tif"),
            path => Conversions.Translate(raster, path, arguments, _ => cancellation.ThrowIfCancellationRequested()));
    }

    private static bool ReadsAs(DataFile upload, RasterInfo local)
    {
        try
        {
            using var dataset = RasterDataset.Open(upload);
            return dataset.Describe().Matches(local);
        }
        catch (GdalException)
        {
            return false;
        }
    }

    private static string Convert(DataFile file, string path, Action<string> conversion)
    {
        RasterFiles.Converting(file, () => conversion(path));
        return path;
    }
}
