using System.Buffers;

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
    private T[]? pixels = ArrayPool<T>.Shared.Rent(checked(window.Width * window.Height));

    public Plane(Rectangle window, T value)
        : this(window) => Span.Fill(value);

    public Rectangle Window { get; } = window;

    public int Width => Window.Width;

    public int Height => Window.Height;

    public Span<T> Span => pixels.AsSpan(0, Width * Height);

    /// <summary>The pixel at a position in the scene.</summary>
    public ref T this[int x, int y] => ref Row(y)[x - Window.X];

    /// <summary>The plane's part of a row of the scene.</summary>
    public Span<T> Row(int y) => Span.Slice((y - Window.Y) * Width, Width);

    /// <summary>The part of a row of the scene that lies in the columns of <paramref name="within"/>.</summary>
    public Span<T> Row(int y, Rectangle within) => Row(y).Slice(within.X - Window.X, within.Width);

    /// <summary>A copy of a window that lies inside this plane.</summary>
    public Plane<T> Crop(Rectangle part)
    {
        var cropped = new Plane<T>(part);
        CopyTo(cropped);
        return cropped;
    }

    /// <summary>Copies the pixels that both planes cover.</summary>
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
            ArrayPool<T>.Shared.Return(rented);
        }
    }
}
