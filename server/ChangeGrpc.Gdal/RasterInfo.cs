using ChangeGrpc.Gdal.Interop;

namespace ChangeGrpc.Gdal;

/// <summary>
/// GDAL's data types. A file may have others, such as 64-bit integers, which read as floats all the same.
/// </summary>
public enum PixelType
{
    Unknown = 0,
    Unsigned8 = 1,
    Unsigned16 = 2,
    Signed16 = 3,
    Unsigned32 = 4,
    Signed32 = 5,
    Real32 = 6,
    Real64 = 7,
}

/// <summary>The first of GDAL's colour interpretations.</summary>
public enum BandColor
{
    Undefined = 0,
    Grey = 1,
    Palette = 2,
    Red = 3,
    Green = 4,
    Blue = 5,
    Alpha = 6,
}

/// <summary>What a file says of a band.</summary>
/// <param name="Number">Counts from 1.</param>
public sealed record BandInfo(int Number, string Description, PixelType Type, BandColor Color, double? NoData)
{
    /// <summary>The metadata item in which a map of ours names its classes, as a JSON object by code.</summary>
    public const string ClassNamesItem = "CLASS_NAMES";

    public double Scale { get; init; } = 1;

    public double Offset { get; init; }

    /// <summary>Its central wavelength, if the file tells it.</summary>
    public double? Nanometres { get; init; }

    public string ClassNames { get; init; } = "";
}

/// <summary>What a file says of a raster.</summary>
/// <param name="HasMask">It has a mask band, other than an alpha band or one made from nodata values.</param>
/// <param name="Palette">The first band's colour table, which may be empty.</param>
public sealed record RasterInfo(
    string Driver,
    RasterGrid Grid,
    IReadOnlyList<BandInfo> Bands,
    bool IsComplex,
    bool HasMask,
    IReadOnlyList<Color> Palette)
{
    /// <summary>The bytes of all its pixels, uncompressed.</summary>
    public long RawSize =>
        (long)Grid.Width * Grid.Height * Bands.Sum(band => RasterApi.GDALGetDataTypeSizeBytes(band.Type));

    /// <summary>Whether two openings of a file would be read alike.</summary>
    public bool Matches(RasterInfo other) =>
        (Grid, HasMask) == (other.Grid, other.HasMask) && Bands.SequenceEqual(other.Bands)
            && Palette.SequenceEqual(other.Palette);
}
