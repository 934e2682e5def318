using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Turns sums of height change into a result's figures, and those into words.</summary>
internal sealed record Volumes(GroundArea Ground, VolumeError Error)
{
    public string Unit => Ground.PixelMetres is null ? "m_px" : "m3";

    /// <summary>A height with its sign: "+0.35 m", "−120 m".</summary>
    public static string Height(double metres) => $"{Sign(metres)}{Length(Math.Abs(metres))}";

    public static string Length(double metres) =>
        $"{metres.ToString(metres switch { >= 100 or 0 => "N0", >= 10 => "0.0", >= 0.1 => "0.00", _ => "0.000" })} m";

    public Earthwork Describe(RegionSums regions) => Describe(regions.Sums, Error.Of(regions));

    /// <inheritdoc cref="VolumeError.Of(HeightSums, bool)"/>
    public Earthwork Describe(HeightSums sums, bool isDetected = true) => Describe(sums, Error.Of(sums, isDetected));

    /// <summary>
    /// "12,340 ± 120 m³", to the second digit of the uncertainty and the sixth of the volume at most.
    /// </summary>
    public string Format(Earthwork work, bool signed = false)
    {
        double size = Math.Abs(work.Volume);
        var (per, unit) = (Unit, size) switch
        {
            ("m_px", _) => (1, "m × px"),
            (_, >= 1e9) => (1e9, "km³"),
            (_, >= 1e6) => (1e6, "million m³"),
            _ => (1, "m³"),
        };
        if (work.Area == 0)
        {
            return $"0 {unit}";
        }

        int place = (int)Math.Floor(Math.Log10(Math.Max(work.Uncertainty, Math.Max(size * 1e-4, 1e-6)) / per)) - 1;
        string Rounded(double volume) =>
            (Math.Round(volume / per / Math.Pow(10, place)) * Math.Pow(10, place)).ToString($"N{Math.Max(0, -place)}");
        return $"{(signed ? Sign(work.Volume) : "")}{Rounded(size)} ± {Rounded(work.Uncertainty)} {unit}";
    }

    private static string Sign(double value) => value < 0 ? "−" : value > 0 ? "+" : "";

    private Earthwork Describe(HeightSums sums, double uncertainty) => new()
    {
        Area = sums.Area,
        Volume = sums.Volume * Ground.SquareMetresPerUnit,
        Uncertainty = uncertainty * Ground.SquareMetresPerUnit,
        MeanChange = sums.Mean,
        GreatestChange = Math.Round(sums.Greatest, 5),
    };
}
