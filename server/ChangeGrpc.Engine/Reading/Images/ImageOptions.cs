using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>What the user said of one date.</summary>
/// <param name="Roles">Of all the bands in turn; may be empty.</param>
internal sealed record ImageOptions(
    IReadOnlyList<string> Roles, Sensor Sensor, bool KeepCollar, bool KeepClouds, InputFile? Elevation)
{
    public ImageOptions(BandSettings bands, bool keepCollar, bool keepClouds, InputFile? elevation)
        : this(bands.Bands, bands.Sensor, keepCollar, keepClouds, elevation)
    {
    }
}
