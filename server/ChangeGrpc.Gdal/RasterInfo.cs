using ChangeGrpc.Gdal.Interop;

namespace ChangeGrpc.Gdal;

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
    /// <summary>Its control points and RPCs, which are read only if it has no geotransform.</summary>
    public RawPlacement Raw { get; init; } = RawPlacement.None;

    /// <summary>The bytes of all its pixels, uncompressed.</summary>
    public long RawSize =>
        (long)Grid.Width * Grid.Height * Bands.Sum(band => RasterApi.GDALGetDataTypeSizeBytes(band.Type));

    /// <summary>Whether two openings of a file would be read alike.</summary>
    public bool Matches(RasterInfo other) =>
        (Grid, HasMask) == (other.Grid, other.HasMask) && Bands.SequenceEqual(other.Bands)
            && Palette.SequenceEqual(other.Palette) && Raw.Matches(other.Raw);
}
