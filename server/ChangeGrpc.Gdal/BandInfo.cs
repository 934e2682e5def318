namespace ChangeGrpc.Gdal;

/// <summary>What a file says of a band.</summary>
/// <param name="Number">Counts from 1.</param>
public sealed record BandInfo(int Number, string Description, PixelType Type, BandColor Color, double? NoData)
{
    /// <summary>The metadata item in which a map of ours names its classes, as a JSON object by code.</summary>
    public const string ClassNamesItem = "CLASS_NAMES";

    public double Scale { get; init; } = 1;

    public double Offset { get; init; }

    /// <summary>The unit of its values, in the file's own words; empty if it names none.</summary>
    public string Unit { get; init; } = "";

    /// <summary>Its central wavelength, if the file tells it.</summary>
    public double? Nanometres { get; init; }

    /// <summary>Whether it holds signed bytes that read as unsigned ones, as they do before GDAL 3.7.</summary>
    public bool HidesSign { get; init; }

    public string ClassNames { get; init; } = "";
}
