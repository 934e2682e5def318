using System.Numerics;

namespace ChangeGrpc.Cli.Demo;

/// <summary>The conditions of one flight.</summary>
/// <param name="Shadow">Where the top of something a metre high casts its shadow.</param>
/// <param name="Shift">How far the image is out of register.</param>
/// <param name="Haze">Light added to each band.</param>
internal sealed record Exposure(Vector2 Shadow, Vector2 Shift, Vector4 Gain, Vector4 Haze, int NoiseSeed);
