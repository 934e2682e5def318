using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>A window of a scene with both dates' heights, in metres.</summary>
/// <param name="Before">Reaches <see cref="Halo"/> beyond the window.</param>
/// <param name="After">Reaches <see cref="Margin"/> beyond where the window is thought to lie in it.</param>
/// <param name="Usable">On the window: NaN for ground that must not be taken as stable.</param>
public sealed record SurveyBlock(Plane<float> Before, Plane<float> After, Plane<float> Usable)
{
    public const int Halo = 8;
    public const int Margin = ShiftFit.Range + 10;

    public Rectangle Window => Usable.Window;
}
