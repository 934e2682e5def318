namespace ChangeGrpc.Imaging.Masking;

/// <summary>Connected ground that is far brighter than usual, and than at the other date.</summary>
/// <param name="Level">By how many deviations it is brighter than usual ground.</param>
/// <param name="Height">The same against the other date.</param>
/// <param name="EdgeWidth">Over how many pixels it rises: one or two for a roof or a field.</param>
/// <param name="Squareness">How much of its edge keeps to two directions at a right angle, from 0 to 1.</param>
/// <param name="Roughness">Its fine detail as a share of its height.</param>
internal sealed record BrightPatch(
    int[] Pixels, float Level, float Height, float EdgeWidth, float Squareness, float Roughness)
{
    /// <summary>That of a disc as large.</summary>
    public double Diameter => 2 * Math.Sqrt(Pixels.Length / Math.PI);
}
