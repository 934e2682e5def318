using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Morphology;

/// <summary>The least value under a structuring element. Give nodata a high value to leave it out.</summary>
/// <remarks>
/// <code>
/// eroded(p) = min of image(p + q) over the element's offsets q
/// </code>
/// </remarks>
internal static class Erosion
{
    /// <summary>By the pixels within a radius. The result is that much smaller on every side.</summary>
    /// <remarks>
    /// A disc is a stack of rows, and the minimum along each length of row follows from the one before.
    /// </remarks>
    public static Plane<float> ByDisc(Plane<float> image, int radius)
    {
        var eroded = new Plane<float>(Rectangle.Inflate(image.Window, -radius, -radius), float.PositiveInfinity);
        using var runs = image.Crop(image.Window);
        for (int half = 0; half <= radius; half++)
        {
            // Each value of runs is now the least of the 2 * half + 1 that start there.
            var starts = eroded.Window with { X = eroded.Window.X - half };
            for (int rise = 0; rise <= radius; rise++)
            {
                for (int y = starts.Top; y < starts.Bottom
                    && (int)Math.Sqrt(radius * radius - rise * rise) == half; y++)
                {
                    Pixelwise.Map(
                        default(Least),
                        eroded.Row(y),
                        runs.Row(y - rise, starts),
                        runs.Row(y + rise, starts),
                        eroded.Row(y));
                }
            }

            Pixelwise.Map(default(Least), runs.Span, runs.Span[1..], runs.Span[2..], runs.Span[..^2]);
        }

        return eroded;
    }

    /// <summary>By 3 x 3 pixels. The result is a pixel smaller on every side.</summary>
    public static Plane<float> BySquare(Plane<float> image)
    {
        using var runs = new Plane<float>(image.Window);
        Pixelwise.Map(default(Least), image.Span, image.Span[1..], image.Span[2..], runs.Span[..^2]);
        var eroded = new Plane<float>(Rectangle.Inflate(image.Window, -1, -1));
        for (int y = eroded.Window.Top; y < eroded.Window.Bottom; y++)
        {
            Pixelwise.Map(default(Least), runs.Row(y - 1), runs.Row(y), runs.Row(y + 1), eroded.Row(y));
        }

        return eroded;
    }

    /// <summary>By a centred line of pixels. The result is half its length smaller on every side.</summary>
    /// <param name="step">From one pixel of the line to the next: rightwards, or downwards to any side.</param>
    public static Plane<float> ByLine(Plane<float> image, Size step, int length)
    {
        using var runs = image.Crop(image.Window);
        for (int covered = 1; covered < length; covered *= 2)
        {
            int offset = Math.Min(covered, length - covered) * (step.Height * image.Width + step.Width);
            Pixelwise.Map(default(Least), runs.Span, runs.Span[offset..], runs.Span[..^offset]);
        }

        var eroded = new Plane<float>(Rectangle.Inflate(image.Window, -length / 2, -length / 2));
        var back = step * (length / 2);
        for (int y = eroded.Window.Top; y < eroded.Window.Bottom; y++)
        {
            runs.Row(y - back.Height, eroded.Window with { X = eroded.Window.X - back.Width }).CopyTo(eroded.Row(y));
        }

        return eroded;
    }

    private readonly struct Least : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.MinNative(a, Vector.MinNative(b, c));
    }
}
