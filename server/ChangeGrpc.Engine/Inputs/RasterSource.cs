using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Inputs;

/// <summary>A band to read.</summary>
/// <param name="Number">Its number in the file, from 1.</param>
/// <param name="Description">Its name in the file, which may be empty.</param>
/// <param name="Color">What the file tags it as, where that can be believed.</param>
/// <param name="NoData">Its declared nodata value, or NaN.</param>
/// <param name="Lookup">For one colour of a palette image: the value that each code stands for.</param>
internal sealed record SourceBand(
    int Number, string Description, BandColor Color, float NoData, float[]? Lookup = null)
{
    public string Name => Description.Length > 0 ? Description : ColorName ?? $"band{Number}";

    /// <summary>The band's name or colour in lower case, for telling it from others; null if it has neither.</summary>
    public string? Role => Description.Length > 0 ? Description.ToLowerInvariant() : ColorName;

    private string? ColorName =>
        Color is BandColor.Red or BandColor.Green or BandColor.Blue ? $"{Color}".ToLowerInvariant() : null;
}

/// <summary>All that is needed to read a raster on a job's grid, on any machine that sees the file.</summary>
/// <param name="Grid">The pixels that can be asked for. Beyond them, and beyond the file, is nodata.</param>
/// <param name="Extent">Where the file's pixels lie on that grid.</param>
internal sealed record RasterSource(DataFile File, RasterGrid Grid, Rectangle Extent, IReadOnlyList<SourceBand> Bands)
{
    /// <summary>The number of a band that is zero at nodata.</summary>
    public int? AlphaBand { get; init; }

    /// <summary>Whether the file has a mask band that is zero at nodata.</summary>
    public bool HasMask { get; init; }

    /// <summary>Whether the bands are read as one: their mean.</summary>
    public bool AsBrightness { get; init; }

    /// <summary>The names of the planes that reading gives.</summary>
    public IReadOnlyList<string> Names => AsBrightness ? ["brightness"] : [.. Bands.Select(band => band.Name)];

    /// <summary>The file's name, quoted for a message.</summary>
    public override string ToString() => $"'{File.Name}'";
}
