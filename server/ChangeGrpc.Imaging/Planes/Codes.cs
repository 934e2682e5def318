using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>Maps of small whole numbers, which are floats with NaN for nodata, or bytes with 255.</summary>
public static class Codes
{
    public static Plane<byte> ToBytes(Plane<float> codes)
    {
        using var filled = new Plane<float>(codes.Window);
        var bytes = new Plane<byte>(codes.Window);
        Arithmetic.Fill(codes.Span, byte.MaxValue, filled.Span);
        Narrowing.ToBytes(filled.Span, bytes.Span);
        return bytes;
    }

    /// <summary>Each code replaced by the value at its place in a table; NaN if it has no place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Translate(Span<float> codes, ReadOnlySpan<float> table)
    {
        foreach (ref float code in codes)
        {
            code = code >= 0 && code < table.Length ? table[float.ConvertToIntegerNative<int>(code)] : float.NaN;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Plane<float> ToFloats(Plane<byte> codes, Rectangle window)
    {
        var floats = new Plane<float>(window);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var from = codes.Row(y, window);
            var to = floats.Row(y);
            for (int x = 0; x < to.Length; x++)
            {
                to[x] = from[x];
            }
        }

        Nodata.Mark(floats.Span, byte.MaxValue);
        return floats;
    }
}
