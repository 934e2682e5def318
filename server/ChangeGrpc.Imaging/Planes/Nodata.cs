using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>Turns the many spellings of nodata into NaN, and carries it from plane to plane.</summary>
public static class Nodata
{
    /// <summary>No measurement is this large, but the undeclared fill value -3.4e38 is.</summary>
    private const float Implausible = 1e30f;

    /// <summary>Makes NaN of a declared value, of infinities and of values too large to be data.</summary>
    public static void Mark(Span<float> values, float declared) =>
        Pixelwise.Map(new Marking(declared), values, values);

    /// <summary>
    /// Makes <paramref name="target"/> NaN wherever <paramref name="source"/> is, where they overlap.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Copy(Plane<float> source, Plane<float> target)
    {
        var shared = Rectangle.Intersect(source.Window, target.Window);
        for (int y = shared.Top; y < shared.Bottom; y++)
        {
            var row = target.Row(y, shared);
            Pixelwise.Map(default(Copying), source.Row(y, shared), row, row);
        }
    }

    /// <summary>Makes a pixel NaN in all the planes if it is in any.</summary>
    public static void Share(IReadOnlyList<Plane<float>> planes)
    {
        if (planes.Count == 1 || !planes.Any(plane => IsIn(plane.Span)))
        {
            return;
        }

        foreach (var plane in planes.Skip(1))
        {
            Copy(plane, planes[0]);
        }

        foreach (var plane in planes.Skip(1))
        {
            Copy(planes[0], plane);
        }
    }

    /// <summary>Whether any of some values is NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool IsIn(ReadOnlySpan<float> values)
    {
        var found = Vector.IsNaN(Pixelwise.LoadPart(values[^(values.Length % Vector<float>.Count)..]));
        foreach (var vector in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            found |= Vector.IsNaN(vector);
        }

        return Vector.AsVectorInt32(found) != Vector<int>.Zero;
    }

    private readonly struct Marking(float declared) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var valid = Vector.LessThan(Vector.Abs(a), Vector.Create(Implausible))
                & ~Vector.Equals(a, Vector.Create(declared));
            return Vector.ConditionalSelect(valid, a, Vector.Create(float.NaN));
        }
    }

    private readonly struct Copying : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.ConditionalSelect(Vector.IsNaN(a), a, b);
    }
}
