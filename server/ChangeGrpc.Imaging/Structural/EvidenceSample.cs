namespace ChangeGrpc.Imaging.Structural;

/// <summary>Some pixels of each plane of <see cref="Evidence"/>.</summary>
internal sealed record EvidenceSample(float[] Score, float[] Magnitude, float[] Decorrelation, float[] Spectral)
{
    /// <param name="planes">In the order of <see cref="Evidence.Stack"/>.</param>
    public static EvidenceSample Of(float[][] planes) =>
        planes is [var score, var magnitude, var decorrelation, var spectral, ..]
            ? new(score, magnitude, decorrelation, spectral)
            : throw new ArgumentException("Evidence has four planes.", nameof(planes));
}
