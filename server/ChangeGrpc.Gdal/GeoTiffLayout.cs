namespace ChangeGrpc.Gdal;

/// <summary>What a new GeoTIFF holds.</summary>
/// <param name="BandNames">One for each band.</param>
public sealed record GeoTiffLayout(RasterGrid Grid, PixelType Type, IReadOnlyList<string> BandNames, double? NoData)
{
    public bool Compressed { get; init; } = true;

    /// <summary>Whether floats are compressed as differences, which takes half as long again.</summary>
    public bool Predicts { get; init; } = true;

    /// <summary>How many overviews to make room for, each half as wide as the last.</summary>
    public int Overviews { get; init; }

    /// <summary>How many threads compress.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>Whether the first three bands are red, green and blue.</summary>
    public bool IsRgb { get; init; }

    /// <summary>See <see cref="BandInfo.ClassNamesItem"/>.</summary>
    public string ClassNames { get; init; } = "";

    public IReadOnlyList<Color> Palette { get; init; } = [];
}
