namespace ChangeGrpc.Imaging.Buildings;

/// <summary>What holds for the whole of one date's image.</summary>
/// <param name="Brightness">The usual mean of the visible bands.</param>
/// <param name="Blue">The <see cref="RoofImage.Blue"/> of a grey surface, which is the image's colour cast.</param>
/// <param name="Purple">The same for <see cref="RoofImage.Purple"/>.</param>
/// <param name="Shadows">Where shadows fall, in eighths of a turn from the right towards the bottom.</param>
public sealed record Lighting(float Brightness, float Blue = 0, float Purple = 0, int Shadows = 0);
