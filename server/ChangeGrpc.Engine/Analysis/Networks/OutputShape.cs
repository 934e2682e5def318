using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>How an output holds the scores of a window.</summary>
/// <param name="Size">That of the window, or a whole number of times less.</param>
internal sealed record OutputShape(int Channels, Size Size, bool AreChannelsLast)
{
    private const int Coarsest = 32;
    private const int MostChannels = 256;
    private const int MostValues = int.MaxValue / sizeof(double);

    /// <summary>The values of one window.</summary>
    public int Length => Channels * Size.Width * Size.Height;

    /// <returns>Null if a tensor of this shape is no map of the windows.</returns>
    public static OutputShape? Of(long[] shape, int batch, Size window)
    {
        bool hasBatch = shape.Length >= 3 && shape[0] == batch;
        if ((batch > 1 && !hasBatch) || shape.Aggregate(1.0, (all, length) => all * length) is < 1 or > MostValues)
        {
            return null;
        }

        int[] axes = [.. shape.Skip(hasBatch ? 1 : 0).Select(length => (int)length)];
        OutputShape[] readings = axes switch
        {
            [var rows, var columns] => [new(1, new(columns, rows), false)],
            [var first, var second, var third] =>
                [new(first, new(third, second), false), new(third, new(second, first), true)],
            [1, var channels, var rows, var columns] => [new(channels, new(columns, rows), false)],
            [var channels, 1, var rows, var columns] => [new(channels, new(columns, rows), false)],
            _ => [],
        };
        return readings.Where(reading => reading.Maps(window)).MinBy(reading => reading.Channels);
    }

    /// <summary>A plane of the window's size for each channel.</summary>
    /// <param name="blends">Whether a smaller map is enlarged bilinearly, as scores are and classes are not.</param>
    public BandStack Unpack(ReadOnlySpan<float> values, Rectangle window, bool blends)
    {
        var planes = new Plane<float>[Channels];
        int pixels = Size.Width * Size.Height;
        for (int channel = 0; channel < Channels; channel++)
        {
            var plane = new Plane<float>(Size == window.Size ? window : new Rectangle(default, Size));
            var target = plane.Span;
            if (AreChannelsLast)
            {
                for (int pixel = 0; pixel < pixels; pixel++)
                {
                    target[pixel] = values[pixel * Channels + channel];
                }
            }
            else
            {
                values.Slice(channel * pixels, pixels).CopyTo(target);
            }

            planes[channel] = Size == window.Size ? plane : Enlarge(plane, window, blends);
        }

        return new BandStack(planes);
    }

    private bool Maps(Size window) => Channels <= MostChannels && Enumerable.Range(1, Coarsest).Any(
        step => Math.Abs((double)window.Width / step - Size.Width) < 1
            && Math.Abs((double)window.Height / step - Size.Height) < 1);

    private Plane<float> Enlarge(Plane<float> small, Rectangle window, bool blends)
    {
        (double across, double down) = ((double)Size.Width / window.Width, (double)Size.Height / window.Height);

        // Nodata around the map has its outermost pixels stand alone.
        using var framed = new Plane<float>(Rectangle.Inflate(small.Window, 1, 1), float.NaN);
        small.CopyTo(framed);
        small.Dispose();
        return Enlarging.To(framed, window, new(-window.X * across, across), new(-window.Y * down, down), blends);
    }
}
