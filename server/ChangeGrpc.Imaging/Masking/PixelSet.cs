using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Masking;

/// <summary>Some of the pixels of a rectangle. A pixel is named by its place in row order.</summary>
/// <remarks>Pixels that touch at a corner are neighbours. Operations give new sets.</remarks>
public sealed class PixelSet(Size size)
{
    private readonly byte[] flags = new byte[size.Width * size.Height];
    private readonly int width = size.Width;
    private readonly int height = size.Height;

    public Size Size => new(width, height);

    public int Count => flags.Length - flags.AsSpan().Count((byte)0);

    public bool this[int pixel]
    {
        get => flags[pixel] != 0;
        set => flags[pixel] = value ? (byte)1 : (byte)0;
    }

    /// <summary>The pixels whose value lies in a closed range, as NaN never does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static PixelSet Between(ReadOnlySpan<float> values, Size size, float least, float most = float.MaxValue)
    {
        var set = new PixelSet(size);
        for (int pixel = 0; pixel < values.Length; pixel++)
        {
            set.flags[pixel] = (byte)((values[pixel] >= least ? 1 : 0) & (values[pixel] <= most ? 1 : 0));
        }

        return set;
    }

    public static PixelSet Of(IEnumerable<int> pixels, Size size)
    {
        var set = new PixelSet(size);
        foreach (int pixel in pixels)
        {
            set.flags[pixel] = 1;
        }

        return set;
    }

    /// <summary>The outermost rows and columns.</summary>
    public static PixelSet Frame(Size size)
    {
        var set = new PixelSet(size);
        set.flags.AsSpan().Fill(1);
        for (int y = 1; y < size.Height - 1 && size.Width > 2; y++)
        {
            set.flags.AsSpan(y * size.Width + 1, size.Width - 2).Clear();
        }

        return set;
    }

    public int[] Pixels()
    {
        int[] pixels = new int[Count];
        for (int found = 0, next = 0; found < pixels.Length; found++, next++)
        {
            pixels[found] = next += flags.AsSpan(next).IndexOf((byte)1);
        }

        return pixels;
    }

    public PixelSet Union(PixelSet other)
    {
        var set = new PixelSet(Size);
        TensorPrimitives.BitwiseOr<byte>(flags, other.flags, set.flags);
        return set;
    }

    public PixelSet Intersect(PixelSet other)
    {
        var set = new PixelSet(Size);
        TensorPrimitives.BitwiseAnd<byte>(flags, other.flags, set.flags);
        return set;
    }

    public PixelSet Except(PixelSet other) => Intersect(other.Complement());

    public PixelSet Complement()
    {
        var set = new PixelSet(Size);
        TensorPrimitives.Xor<byte>(flags, 1, set.flags);
        return set;
    }

    /// <summary>The dilation by a square.</summary>
    public PixelSet Grow(int radius)
    {
        var grown = new PixelSet(Size);
        byte[] column = new byte[width + 2 * radius];
        for (int y = 0; y < height; y++)
        {
            var near = column.AsSpan(radius, width);
            near.Clear();
            for (int other = Math.Max(0, y - radius); other <= Math.Min(height - 1, y + radius); other++)
            {
                TensorPrimitives.BitwiseOr(near, flags.AsSpan(other * width, width), near);
            }

            var row = grown.flags.AsSpan(y * width, width);
            for (int shift = near.Contains((byte)1) ? 2 * radius : -1; shift >= 0; shift--)
            {
                TensorPrimitives.BitwiseOr(row, column.AsSpan(shift, width), row);
            }
        }

        return grown;
    }

    /// <summary>The erosion by a square. The rectangle's own edge does not erode.</summary>
    public PixelSet Shrink(int radius) => Complement().Grow(radius).Complement();

    /// <summary>The set with all that it reaches by so many steps through another.</summary>
    public PixelSet Spread(PixelSet through, int steps = int.MaxValue)
    {
        var open = through.Except(this);
        List<int> reached = [.. Intersect(open.Grow(1)).Pixels()];
        open.Drain(reached, steps);
        return Union(through.Except(open));
    }

    /// <summary>The connected parts, each as its pixels, in the order of their first.</summary>
    public IEnumerable<int[]> Parts()
    {
        var open = Union(this);
        List<int> part = [];
        for (int first = 0; (first = Array.IndexOf(open.flags, (byte)1, first)) >= 0; part.Clear())
        {
            open.flags[first] = 0;
            part.Add(first);
            open.Drain(part, int.MaxValue);
            yield return [.. part];
        }
    }

    /// <summary>Moves what some pixels reach out of this set and onto their list, breadth first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Drain(List<int> reached, int steps)
    {
        for (int next = 0; steps > 0 && next < reached.Count; steps--)
        {
            for (int end = reached.Count; next < end; next++)
            {
                (int y, int x) = Math.DivRem(reached[next], width);
                for (int row = Math.Max(0, y - 1); row <= Math.Min(height - 1, y + 1); row++)
                {
                    for (int column = Math.Max(0, x - 1); column <= Math.Min(width - 1, x + 1); column++)
                    {
                        if (flags[row * width + column] != 0)
                        {
                            flags[row * width + column] = 0;
                            reached.Add(row * width + column);
                        }
                    }
                }
            }
        }
    }
}
