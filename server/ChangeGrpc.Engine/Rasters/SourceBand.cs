using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>A band to read.</summary>
/// <param name="Number">Its number in the file, from 1.</param>
/// <param name="Description">Its name in the file, which may be empty.</param>
/// <param name="Color">What the file tags it as, where that can be believed.</param>
/// <param name="NoData">Its declared nodata value, or NaN.</param>
/// <param name="Lookup">
/// For signed bytes, or one colour of a palette image: the value that each code stands for.
/// </param>
internal sealed record SourceBand(
    int Number, string Description, BandColor Color, float NoData, float[]? Lookup = null)
{
    /// <summary>With <see cref="Offset"/>, what the file says turns its values into reflectance.</summary>
    public double Scale { get; init; } = 1;

    public double Offset { get; init; }

    /// <summary>What turns stored values into the declared units; null if they are the same.</summary>
    public LinearMap? Declared => (Scale, Offset) != (1, 0) && double.IsNormal(Scale) && double.IsFinite(Offset)
        ? LinearMap.Scaling(Scale, Offset)
        : null;

    /// <summary>What reading still has to do to the values, so that they are in the declared units.</summary>
    public LinearMap? Calibration { get; init; }

    /// <summary>For heights, the unit that <see cref="Scale"/> turns into metres; null for any other band.</summary>
    public LengthUnit? HeightUnit { get; init; }

    public string Name => Description.Length > 0 ? Description : ColorName ?? $"band{Number}";

    /// <summary>
    /// The band's role, or else its name in lower case, for telling it from others; null if it has neither.
    /// </summary>
    public string? Role =>
        Description.Length > 0 ? BandRoles.FromName(Description) ?? Description.ToLowerInvariant() : ColorName;

    /// <summary>The same band in another raster, which holds the values that reading this one gave.</summary>
    public SourceBand AsRead(int number) =>
        this with { Number = number, NoData = float.NaN, Lookup = null, Calibration = null };

    private string? ColorName =>
        Color is BandColor.Red or BandColor.Green or BandColor.Blue ? $"{Color}".ToLowerInvariant() : null;
}
