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

/// <summary>
/// Ground to leave out of a source: that which another marks with any value but zero, or else all the rest.
/// </summary>
internal sealed record SourceMask(RasterSource Marks, bool KeepsMarked);

/// <summary>All that is needed to read a raster on a job's grid, on any machine that sees the file.</summary>
/// <param name="Grid">The pixels that can be asked for. Beyond them, and beyond the file, is nodata.</param>
/// <param name="Extent">Where the file's pixels lie on that grid.</param>
internal sealed record RasterSource(DataFile File, RasterGrid Grid, Rectangle Extent, IReadOnlyList<SourceBand> Bands)
{
    /// <summary>The number of a band that is zero at nodata.</summary>
    public int? AlphaBand { get; init; }

    /// <summary>Whether the file has a mask band that is zero at nodata.</summary>
    public bool HasMask { get; init; }

    /// <summary>Whether a pixel that is zero in every band is nodata.</summary>
    public bool BlackIsNodata { get; init; }

    /// <summary>On the same grid.</summary>
    public IReadOnlyList<SourceMask> Masks { get; init; } = [];

    /// <summary>For a map of ours, the names of its classes as a JSON object by code.</summary>
    public string ClassNames { get; init; } = "";

    /// <summary>Whether the bands are read as one: their mean.</summary>
    public bool AsBrightness { get; init; }

    /// <summary>The names of the planes that reading gives.</summary>
    public IReadOnlyList<string> Names => AsBrightness ? ["brightness"] : [.. Bands.Select(band => band.Name)];

    /// <summary>The place of the plane that has a role, or -1.</summary>
    public int Place(string role) => AsBrightness ? -1 : Bands.Select(band => band.Role).ToList().IndexOf(role);

    public bool Has(params string[] roles) => roles.All(role => Place(role) >= 0);

    /// <summary>The source with its bands named as some others are, which they were matched to.</summary>
    public RasterSource WithRolesOf(IReadOnlyList<SourceBand> others) => AsBrightness ? this : this with
    {
        Bands =
        [
            .. Bands.Zip(others, (band, other) => band with { Description = other.Description, Color = other.Color }),
        ],
    };

    /// <summary>The file's name, quoted for a message.</summary>
    public override string ToString() => $"'{File.Name}'";
}
