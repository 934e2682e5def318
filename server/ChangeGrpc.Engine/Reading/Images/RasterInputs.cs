using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Opens a user's raster: checks it, and works out what its bands are and which pixels are nodata.</summary>
internal static class RasterInputs
{
    private const int MostBands = 1024;
    private const int MostBandsInStack = 8192;
    private const int LongestSide = 1_000_000;
    private const long MostPixelsToDecodeInPlace = 4_000_000;

    /// <summary>
    /// Formats that decode from the top, or in large blocks, so that tiles would decode them over and over.
    /// </summary>
    private static readonly string[] SlowToSeek = ["PNG", "JPEG", "JP2OpenJPEG", "GIF", "WEBP", "AAIGrid"];

    /// <summary>Opens imagery. A palette is expanded to its colours.</summary>
    public static RasterSource OpenImage(ImageFile file, ImageOptions options, Run run)
    {
        var (source, palette) = Open(file, options, run);
        return options.HoldsHeights
            ? HeightFiles.Read(source, file.File, options, run)
            : Georeferencing.Place(Colored(source, palette), options, Resampling.Cubic, run);
    }

    private static RasterSource Colored(RasterSource source, IReadOnlyList<Color> palette)
    {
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
                :
                [
                    Channel(BandColor.Red, entry => entry.R),
                    Channel(BandColor.Green, entry => entry.G),
                    Channel(BandColor.Blue, entry => entry.B),
                ],
        };
    }

    /// <summary>Opens measurements, which a palette only colours.</summary>
    public static RasterSource OpenValues(ImageFile file, ImageOptions options, Run run) =>
        Georeferencing.Place(Open(file, options, run).Source, options, Resampling.Near, run);

    /// <inheritdoc cref="OpenValues(ImageFile, ImageOptions, Run)"/>
    public static RasterSource OpenValues(DataFile file, Run run) =>
        OpenValues(ImageFile.Of(file), ImageOptions.None, run);

    /// <summary>Opens a map of codes. One that was saved as a colour picture is read by its brightness.</summary>
    public static RasterSource OpenMap(DataFile file, Run run) => AsMap(OpenValues(file, run));

    /// <summary>The same for values that are open already.</summary>
    public static RasterSource AsMap(RasterSource source) => source.Bands.Count is 1 or 3
        ? source with { AsBrightness = source.Bands.Count > 1 }
        : throw new InvalidInputException(
            Reasons.UnsuitableData, $"{source} has {source.Bands.Count} bands, but a map has one.");

    private static (RasterSource Source, IReadOnlyList<Color> Palette) Open(
        ImageFile image, ImageOptions options, Run run)
    {
        var file = image.File;
        using var dataset = RasterFiles.OpenDataset(file);
        var info = Check(dataset, file, options.IsStack);
        var grid = image.Place(info.Grid);
        var last = info.Bands[^1];
        bool hasAlpha = info.Bands.Count > 1 && last.Color == BandColor.Alpha;

        var source = RasterSource.Of(file, info);
        bool isSlow = WebItems.IsRemote(file) || (options.IsStack && (info.Driver != "GTiff" || dataset.IsInterleaved))
            || (SlowToSeek.Contains(info.Driver) && (long)grid.Width * grid.Height > MostPixelsToDecodeInPlace);
        if (isSlow && !options.HeadersOnly
            && (options.Window(grid, margins: 2) ?? grid.Bounds) is { IsEmpty: false } part)
        {
            source = source with { File = Decode(dataset, file, part, options.IsStack, run), Extent = part };
        }

        source = hasAlpha ? WithAlpha(source, run) : source;

        // GDAL would warp the file by its own header, so what a side-car placed is made a virtual raster.
        if (grid != info.Grid)
        {
            source = RasterSource.Of(new BandUnion([source]), source with { Grid = grid }, source.Bands);
        }

        return (source, info.Palette);
    }

    private static RasterSource WithAlpha(RasterSource source, Run run) =>
        IsRealAlpha(source with { Bands = [source.Bands[^1]] }, run)
            ? source with { Bands = [.. source.Bands.SkipLast(1)], AlphaBand = source.Bands[^1].Number }
            : source;

    /// <summary>Reads a header, and refuses one that is beyond the limits or that no operation can use.</summary>
    public static RasterInfo Check(RasterDataset dataset, DataFile file, bool isStack = false)
    {
        if (dataset.BandCount == 0)
        {
            string hint = file.Trusted && dataset.Subdatasets.FirstOrDefault() is { } first
                ? $" Name one of the rasters in it, such as {first}."
                : "";
            throw new InvalidInputException(Reasons.UnsuitableData, $"'{file.Name}' has no bands of its own.{hint}");
        }

        int most = isStack ? MostBandsInStack : MostBands;
        if (dataset.BandCount > most)
        {
            throw new InvalidInputException(
                Reasons.LimitExceeded,
                $"'{file.Name}' has {dataset.BandCount:N0} bands; the limit is {most:N0}.");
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

    private static DataFile Decode(RasterDataset dataset, DataFile file, Rectangle part, bool byBand, Run run)
    {
        var copy = file with { Path = run.Outputs.ScratchPath(".tif"), Trusted = false };
        string[] arguments =
        [
            "-of", "GTiff", "-co", "TILED=YES", "-co", "BIGTIFF=IF_SAFER",
            .. byBand ? ["-co", "INTERLEAVE=BAND"] : (string[])[],
            "-srcwin", $"{part.X}", $"{part.Y}", $"{part.Width}", $"{part.Height}",
        ];
        RasterFiles.Converting(file, () => Conversions.Translate(dataset, copy.Path, arguments, run.Advance));
        return copy;
    }

    /// <summary>Real alpha is all but two-valued. Near infrared that was merely tagged as alpha is not.</summary>
    private static bool IsRealAlpha(RasterSource alpha, Run run)
    {
        float[] visible = [.. SceneSample.OfBrightness(alpha, run).Where(value => value != 0)];
        float opaque = visible.DefaultIfEmpty().Max();
        return visible.Count(value => value == opaque) >= 0.8 * visible.Length;
    }
}
