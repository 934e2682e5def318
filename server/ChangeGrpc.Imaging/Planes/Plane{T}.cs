using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>One band of a window of a scene, row by row, in pooled memory.</summary>
/// <remarks>
/// A new plane holds arbitrary values. Disposing hands its memory to the next plane; forgetting to only costs time.
/// In a plane of floats, NaN is nodata, and so is everything outside the scene: kernels have one edge case, not two.
/// </remarks>
/// <param name="window">Where the plane lies, in the scene's pixels.</param>
public sealed class Plane<T>(Rectangle window) : IDisposable
    where T : unmanaged
{
    // Fields of their own, as precompiled code cannot look into a Rectangle without a call for each member.
    private readonly int left = window.X;
    private readonly int top = window.Y;
    private readonly int width = window.Width;
    private readonly int length = checked(window.Width * window.Height);
    private T[]? pixels = PixelPool<T>.Rent(window.Width * window.Height);

    public Plane(Rectangle window, T value)
        : this(window) => Span.Fill(value);

    public Rectangle Window { get; } = window;

    public int Width => width;

    public int Height => Window.Height;

    public Span<T> Span => pixels.AsSpan(0, length);

    /// <summary>The pixel at a position in the scene.</summary>
    public ref T this[int x, int y] => ref Row(y)[x - left];

    /// <summary>The plane's part of a row of the scene.</summary>
    public Span<T> Row(int y) => Span.Slice((y - top) * width, width);

    /// <summary>The part of a row of the scene that lies in the columns of <paramref name="within"/>.</summary>
    public Span<T> Row(int y, Rectangle within) => Row(y).Slice(within.X - left, within.Width);

    /// <summary>Its pixels from a position in the scene on, to the end of its last row.</summary>
    public Span<T> From(Point start) => Span[((start.Y - top) * width + start.X - left)..];

    /// <summary>A copy of a window that lies inside this plane.</summary>
    public Plane<T> Crop(Rectangle part)
    {
        var cropped = new Plane<T>(part);
        CopyTo(cropped);
        return cropped;
    }

    /// <summary>Copies the pixels that both planes cover.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyTo(Plane<T> target)
    {
        var shared = Rectangle.Intersect(Window, target.Window);
        for (int y = shared.Top; y < shared.Bottom; y++)
        {
            Row(y, shared).CopyTo(target.Row(y, shared));
        }
    }

    public void Dispose()
    {
        if (Interlocked.Exchange(ref pixels, null) is { } rented)
        {
            PixelPool<T>.Return(rented);
        }
    }
}
