using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Series;

/// <summary>Reads the looks of as many pixels as a vector holds, as anomalies in units of the noise.</summary>
/// <param name="planes">The bands of each look in turn, over one window.</param>
internal sealed class PixelSeries(SceneModel scene, IReadOnlyList<Plane<byte>> planes)
{
    /// <summary>A vector of bytes fills so many of floats.</summary>
    private const int Groups = sizeof(float);

    private readonly int looks = scene.Looks, bands = scene.Bands;
    private readonly Vector<float>[] values = new Vector<float>[Groups * planes.Count];
    private readonly Vector<float>[] weights = new Vector<float>[Groups * scene.Looks];

    private readonly ByteScale[] scales =
        [.. planes.Select((_, plane) => scene.Anomaly(plane / scene.Bands, plane % scene.Bands))];

    private int group;

    /// <summary>The looks of each band in turn. A gap has any finite value.</summary>
    public ReadOnlySpan<Vector<float>> Values => values.AsSpan(group * looks * bands, looks * bands);

    /// <summary>The square of each look's clarity, or zero in a gap.</summary>
    public ReadOnlySpan<Vector<float>> Weights => weights.AsSpan(group * looks, looks);

    /// <summary>Moves on to the pixels from a place in the planes. Every vector's worth must be visited.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveTo(int first)
    {
        group = first / Vector<float>.Count % Groups;
        if (group > 0)
        {
            return;
        }

        Span<byte> last = stackalloc byte[Vector<byte>.Count];
        Span<Vector<uint>> codes = stackalloc Vector<uint>[Groups];
        for (int plane = 0; plane < scales.Length; plane++)
        {
            var (look, band) = Math.DivRem(plane, bands);
            var bytes = planes[plane].Span[first..];
            Vector.Widen(bytes.TryCopyTo(last) ? new Vector<byte>(last) : new(bytes), out var low, out var high);
            Vector.Widen(low, out codes[0], out codes[1]);
            Vector.Widen(high, out codes[2], out codes[3]);
            for (int each = 0; each < Groups; each++)
            {
                var code = Vector.ConvertToSingle(Vector.AsVectorInt32(codes[each]));
                values[(each * bands + band) * looks + look] = scales[plane].Decode(code);
                if (band == 0)
                {
                    weights[each * looks + look] =
                        Vector.Min(code, Vector<float>.One) * (scene.Clarity[look] * scene.Clarity[look]);
                }
            }
        }
    }
}
