using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.Vegetation;

/// <summary>The image after each step of finding one date's vegetation.</summary>
internal sealed record VegetationStages(
    BandStack Dehazed, Plane<float> Shadow, BandStack Repaired, Plane<float> Index, Plane<float> Vegetation)
{
    /// <summary>Of the planes of <see cref="Stack"/>.</summary>
    public static IEnumerable<string> Names =>
    [
        .. BandRoles.Colors.Select(color => $"dehazed {color}"), "shadow",
        .. BandRoles.Colors.Select(color => $"repaired {color}"), "index", "vegetation",
    ];

    public BandStack Stack() => new([.. Dehazed, Shadow, .. Repaired, Index, Vegetation]);
}
