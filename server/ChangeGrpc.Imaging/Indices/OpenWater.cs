using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Indices;

/// <summary>How much like open water a pixel is in the infrared. From 1 up it is water.</summary>
/// <remarks>
/// Water is nearly black in the infrared. Shadow is dark too, but keeps the land's excess of infrared over green.
/// Muddy water is less dark, and is told by being about as bright in green, as in the MNDWI of Xu (2006).
/// </remarks>
/// <param name="Land">The infrared of well lit land in this image.</param>
public sealed record OpenWater(float Land)
{
    /// <summary>Of the land's infrared: the most that clear water has, and that muddy water has.</summary>
    private const float Clear = 0.3f, Muddy = 0.65f;

    /// <summary>Green over infrared: the least that clear water has, and that muddy water has.</summary>
    private const float NoShadow = 0.45f, Greener = 0.9f;

    /// <param name="infrared">The mean of the infrared bands.</param>
    /// <param name="greenness">Green over that; infinite if there is no green.</param>
    public void Measure(ReadOnlySpan<float> infrared, ReadOnlySpan<float> greenness, Span<float> result) =>
        Pixelwise.Map(new Likeness(Land), infrared, greenness, result);

    private readonly struct Likeness(float land) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var darkness = Vector.Create(land) / Vector.Max(a, Vector.Create(0.01f * land));
            var muddy = Vector.ConditionalSelect(Vector.IsPositiveInfinity(b), Vector<float>.Zero, b / Greener);
            return Vector.Max(Vector.Min(darkness * Clear, b / NoShadow), Vector.Min(darkness * Muddy, muddy));
        }
    }
}
