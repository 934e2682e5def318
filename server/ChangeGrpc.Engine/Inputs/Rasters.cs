using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Inputs;

/// <summary>Opens a user's raster: checks it, and works out what its bands are and which pixels are nodata.</summary>
internal static class Rasters
{
    private const int MostBands = 1024;
    private const int LongestSide = 1_000_000;
    private const long MostPixelsToDecodeInPlace = 4_000_000;

    /// <summary>
    /// Formats that decode from the top, or in large blocks, so that tiles would decode them over and over.
    /// </summary>
    private static readonly string[] SlowToSeek = ["PNG", "JPEG", "JP2OpenJPEG", "GIF", "WEBP", "AAIGrid"];

    /// <summary>Opens imagery. A palette is expanded to its colours.</summary>
    public static RasterSource OpenImage(DataFile file, Run run)
    {
        var (source, palette) = Open(file, run);
        if (palette.Count == 0 || source.Bands.Count > 1)
        {
            return source;
        }

        SourceBand Channel(BandColor color, Func<Color, byte> value) => source.Bands[0] with
        {
            Description = "",
            Color = color,
            Lookup = [.. palette.Select(entry => entry.A == 0 ? float.NaN : value(entry))],
        };
        return source with
        {
            Bands = palette.All(entry => entry.R == entry.G && entry.G == entry.B)
                ? [Channel(BandColor.Grey, entry => entry.R)]
                : [Channel(
                    BandColor.Red, c => c.R), Channel(BandColor.Green, c => c.G), Channel(BandColor.Blue, c => c.B)],
        };
    }

    /// <summary>Opens measurements, which a palette only colours.</summary>
    public static RasterSource OpenValues(DataFile file, Run run) => Open(file, run).Source;

    /// <summary>Opens a map of codes. One that was saved as a colour picture is read by its brightness.</summary>
    public static RasterSource OpenMap(DataFile file, Run run)
    {
        var source = OpenValues(file, run);
        return source.Bands.Count is 1 or 3
            ? source with { AsBrightness = source.Bands.Count > 1 }
            : throw new InvalidInputException(
                Reasons.UnsuitableData, $"{source} has {source.Bands.Count} bands, but a map has one.");
    }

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

    public static InvalidInputException Missing(DataFile file) =>
        new(Reasons.FileMissing, $"'{file.Path}' does not exist.");

    /// <summary>The error for a file whose header was sound, but whose pixels are not.</summary>
    public static InvalidInputException Damaged(DataFile file, GdalException failure) =>
        new(Reasons.FileUnreadable, $"'{file.Name}' is truncated or damaged: {Cause(failure, file)}.");

    /// <summary>
    /// Runs a conversion of a file, and blames the file if that fails for any reason but a full disk.
    /// </summary>
    public static void Reading(DataFile file, Action conversion)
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

    private static (RasterSource Source, IReadOnlyList<Color> Palette) Open(DataFile file, Run run)
    {
        using var dataset = OpenDataset(file);
        var info = Check(dataset, file);
        var grid = info.Grid;
        var last = info.Bands[^1];
        bool hasAlpha = info.Bands.Count > 1 && last.Color == BandColor.Alpha;

        // Files with more bands than red, green, blue and one more carry those tags by default, whatever they hold.
        SourceBand Describe(BandInfo band) =>
            new(
                band.Number,
                band.Description.Trim(),
                info.Bands.Count <= 4 ? band.Color : BandColor.Undefined,
                (float)(band.NoData ?? double.NaN))
            {
                Scale = band.Scale,
                Offset = band.Offset,
            };
        var bands = BandRoles.FromWavelengths(
            [.. info.Bands.Select(Describe)], [.. info.Bands.Select(band => band.Nanometres)]);
        var source = new RasterSource(file, grid, grid.Bounds, bands)
        {
            HasMask = info.HasMask,
            ClassNames = info.Bands[0].ClassNames,
        };
        if (SlowToSeek.Contains(info.Driver) && (long)grid.Width * grid.Height > MostPixelsToDecodeInPlace)
        {
            source = source with { File = Decode(dataset, file, run) };
        }

        return hasAlpha && IsRealAlpha(source with { Bands = [bands[^1]] }, run)
            ? (source with { Bands = bands[..^1], AlphaBand = last.Number }, info.Palette)
            : (source, info.Palette);
    }

    /// <summary>Reads a header, and refuses one that is beyond the limits or that no operation can use.</summary>
    public static RasterInfo Check(RasterDataset dataset, DataFile file)
    {
        if (dataset.BandCount == 0)
        {
            string hint = file.Trusted && dataset.FirstSubdataset is { } first
                ? $" Name one of the rasters in it, such as {first}."
                : "";
            throw new InvalidInputException(Reasons.UnsuitableData, $"'{file.Name}' has no bands of its own.{hint}");
        }

        if (dataset.BandCount > MostBands)
        {
            throw new InvalidInputException(
                Reasons.LimitExceeded,
                $"'{file.Name}' has {dataset.BandCount:N0} bands; the limit is {MostBands:N0}.");
        }

        var info = dataset.Describe();
        if (Math.Max(info.Grid.Width, info.Grid.Height) > LongestSide)
        {
            throw new InvalidInputException(
                Reasons.LimitExceeded,
                $"'{file.Name}' is {info.Grid.Width:N0} x {info.Grid.Height:N0} px; "
                + $"the limit is {LongestSide:N0} px a side.");
        }

        // GDAL reads the missing end of a raw file as zeros.
        if (info.Driver == "ENVI" && new FileInfo(file.Path) is { Exists: true, Extension: not ".gz" } raw
            && raw.Length < info.RawSize)
        {
            throw new InvalidInputException(
                Reasons.FileUnreadable,
                $"'{file.Name}' is truncated: it has {raw.Length:N0} of its {info.RawSize:N0} bytes.");
        }

        return info.IsComplex
            ? throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"'{file.Name}' has complex pixels. Convert it to amplitude or intensity first.")
            : info;
    }

    private static DataFile Decode(RasterDataset dataset, DataFile file, Run run)
    {
        var copy = file with { Path = run.Outputs.ScratchPath(".tif"), Trusted = false };
        Reading(
            file,
            () => Conversions.Translate(
                dataset, copy.Path, ["-of", "GTiff", "-co", "TILED=YES", "-co", "BIGTIFF=IF_SAFER"], run.Advance));
        return copy;
    }

    /// <summary>Real alpha is all but two-valued. Near infrared that was merely tagged as alpha is not.</summary>
    private static bool IsRealAlpha(RasterSource alpha, Run run)
    {
        float[] visible =
            [.. SceneSample.Collect(new ReadTask([alpha]), alpha.Grid.Size, run)[0].Where(value => value != 0)];
        float opaque = visible.DefaultIfEmpty().Max();
        return visible.Count(value => value == opaque) >= 0.8 * visible.Length;
    }
}
