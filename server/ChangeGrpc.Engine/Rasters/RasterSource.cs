using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>All that is needed to read a raster on a job's grid, on any machine that sees the file.</summary>
/// <param name="Grid">The pixels that can be asked for. Beyond them, and beyond the file, is nodata.</param>
/// <param name="Extent">Where the file's pixels lie on that grid.</param>
internal sealed record RasterSource(DataFile File, RasterGrid Grid, Rectangle Extent, IReadOnlyList<SourceBand> Bands)
{
    /// <summary>Makes the pixels, if they are in no file. <see cref="File"/> then gives only a name.</summary>
    public IVirtualRaster? Virtual { get; init; }

    /// <summary>Whether GDAL, which knows only the file, sees the values and the nodata that reading gives.</summary>
    public bool IsPlain => Virtual is null && !BlackIsNodata && Bands.All(band => band.Lookup is null);

    /// <summary>The number of a band that is zero at nodata.</summary>
    public int? AlphaBand { get; init; }

    /// <summary>Whether the file has a mask band that is zero at nodata.</summary>
    public bool HasMask { get; init; }

    /// <summary>Whether a pixel that is zero in every band is nodata.</summary>
    public bool BlackIsNodata { get; init; }

    /// <summary>Whether its collar was dealt with before it was resampled.</summary>
    public bool IsTrimmed { get; init; }

    /// <summary>On the same grid.</summary>
    public IReadOnlyList<SourceMask> Masks { get; init; } = [];

    /// <summary>For a map of ours, the names of its classes as a JSON object by code.</summary>
    public string ClassNames { get; init; } = "";

    /// <summary>Whether the bands are read as one: their mean.</summary>
    public bool AsBrightness { get; init; }

    public bool IsRadar => Bands.All(band => BandRoles.IsRadar(band.Description));

    /// <summary>The names of the planes that reading gives.</summary>
    public IReadOnlyList<string> Names => AsBrightness ? ["brightness"] : [.. Bands.Select(band => band.Name)];

    /// <summary>A whole file, as its header describes it.</summary>
    public static RasterSource Of(DataFile file, RasterInfo info)
    {
        // Files with more bands than red, green, blue and one more carry those tags by default, whatever they hold.
        SourceBand Describe(BandInfo band) => new(
            band.Number,
            band.Description.Trim(),
            info.Bands.Count <= 4 ? band.Color : BandColor.Undefined,
            (float)(band.NoData ?? double.NaN))
        {
            Lookup = band.HidesSign
                ? [.. Enumerable.Range(0, 256).Select(code => (sbyte)code == band.NoData ? float.NaN : (sbyte)code)]
                : null,
            Scale = band.Scale,
            Offset = band.Offset,
        };
        var bands = BandRoles.FromWavelengths(
            [.. info.Bands.Select(Describe)], [.. info.Bands.Select(band => band.Nanometres)]);
        return new RasterSource(file, info.Grid, info.Grid.Bounds, bands)
        {
            HasMask = info.HasMask,
            ClassNames = info.Bands[0].ClassNames,
        };
    }

    /// <summary>A virtual raster on a source's grid and under its name, with bands like those given.</summary>
    public static RasterSource Of(IVirtualRaster pixels, RasterSource like, IEnumerable<SourceBand> bands) =>
        new(like.File, like.Grid, like.Grid.Bounds, [.. bands.Select((band, index) => band.AsRead(index + 1))])
        {
            Virtual = pixels,
        };

    /// <summary>The place of the plane that has a role, or -1.</summary>
    public int Place(string role) => AsBrightness ? -1 : Bands.Select(band => band.Role).ToList().IndexOf(role);

    /// <summary>Some of its bands, by their places from 1.</summary>
    public RasterSource Select(IEnumerable<int> places) =>
        this with { Bands = [.. places.Select(place => Bands[place - 1])] };

    /// <summary>A source of stored values, read in the units that its bands declare.</summary>
    public RasterSource Calibrated() =>
        this with { Bands = [.. Bands.Select(band => band with { Calibration = band.Declared })] };

    /// <summary>A calibrated source, read as the values that its file stores.</summary>
    public RasterSource AsStored() => this with
    {
        Bands =
        [
            .. Bands.Select(band => band.Declared is null ? band : band with
            {
                Calibration = band.Calibration is null ? new LinearMap(band.Offset, band.Scale) : null,
                Scale = 1,
                Offset = 0,
            }),
        ],
    };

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
