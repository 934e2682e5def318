using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>A band to read.</summary>
/// <param name="Number">Its number in the file, from 1.</param>
/// <param name="Description">Its name in the file, which may be empty.</param>
/// <param name="Color">What the file tags it as, where that can be believed.</param>
/// <param name="NoData">Its declared nodata value, or NaN.</param>
/// <param name="Lookup">For one colour of a palette image: the value that each code stands for.</param>
internal sealed record SourceBand(
    int Number, string Description, BandColor Color, float NoData, float[]? Lookup = null)
{
    /// <summary>With <see cref="Offset"/>, what the file says turns its values into reflectance.</summary>
    public double Scale { get; init; } = 1;

    public double Offset { get; init; }

    public string Name => Description.Length > 0 ? Description : ColorName ?? $"band{Number}";

    /// <summary>
    /// The band's role, or else its name in lower case, for telling it from others; null if it has neither.
    /// </summary>
    public string? Role =>
        Description.Length > 0 ? BandRoles.FromName(Description) ?? Description.ToLowerInvariant() : ColorName;

    private string? ColorName =>
        Color is BandColor.Red or BandColor.Green or BandColor.Blue ? $"{Color}".ToLowerInvariant() : null;
}
