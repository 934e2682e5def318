using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Opens raster files, and says in the user's terms why one cannot be read.</summary>
internal static class RasterFiles
{
    /// <summary>Opens a file's dataset, or says why it cannot be.</summary>
    public static RasterDataset OpenDataset(DataFile file)
    {
        try
        {
            return RasterDataset.Open(file);
        }
        catch (GdalException failure)
        {
            if (!Path.Exists(file.Path))
            {
                throw Missing(file);
            }

            string formats = file.Trusted
                ? ""
                : " A server opens GeoTIFF, PNG, JPEG, JPEG 2000 and GeoPackage; convert others first.";
            throw new InvalidInputException(
                Reasons.FileUnreadable,
                $"'{file.Name}' is not a raster that can be opened: {Cause(failure, file)}.{formats}");
        }
    }

    public static RasterDataset? TryOpen(DataFile file)
    {
        try
        {
            return RasterDataset.Open(file);
        }
        catch (GdalException)
        {
            return null;
        }
    }

    public static InvalidInputException Missing(DataFile file) =>
        new(Reasons.FileMissing, $"'{file.Path}' does not exist.");

    /// <summary>The error for a file whose header was sound, but whose pixels are not.</summary>
    public static InvalidInputException Damaged(DataFile file, GdalException failure) =>
        new(Reasons.FileUnreadable, $"'{file.Name}' is truncated or damaged: {Cause(failure, file)}.");

    /// <summary>
    /// Runs a conversion of a file, and blames the file if that fails for any reason but a full disk.
    /// </summary>
    public static void Converting(DataFile file, Action conversion)
    {
        try
        {
            conversion();
        }
        catch (GdalException failure) when (!failure.IsFullDisk)
        {
            throw Damaged(file, failure);
        }
    }

    /// <summary>GDAL's message, without the place where a server keeps the file.</summary>
    private static string Cause(GdalException failure, DataFile file) =>
        (file.Trusted
            ? failure.Message
            : failure.Message.Replace(file.Path, file.Name).Replace(Path.GetFileName(file.Path), file.Name))
            .ReplaceLineEndings(" ").TrimEnd('.', ' ');
}
