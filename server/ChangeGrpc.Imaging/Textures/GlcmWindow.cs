namespace ChangeGrpc.Imaging.Textures;

/// <param name="Side">Odd, and at most 127.</param>
/// <param name="Step">How many rows or columns apart the two pixels of a pair are; less than the side.</param>
public readonly record struct GlcmWindow(int Side, int Step);
