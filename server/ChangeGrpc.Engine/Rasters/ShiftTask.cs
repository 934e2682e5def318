using System.Numerics.Tensors;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Reads a source from a fraction of a pixel away, by cubic convolution.</summary>
/// <remarks>
/// It gives what GDAL's cubic warp does, bilinear beside nodata too. But the weights of a plain shift are the same for
/// every pixel, which a warp cannot make use of.
/// </remarks>
/// <param name="Right">With <paramref name="Down"/>, where each pixel is taken from.</param>
internal sealed record ShiftTask(RasterSource Source, double Right, double Down) : ITileTask<BandStack>
{
    public BandStack Run(Rectangle window, TileContext context)
    {
        var (left, top) = (window.X + (int)Math.Floor(Right) - 1, window.Y + (int)Math.Floor(Down) - 1);
        using var bands = context.Read(Source, new Rectangle(left, top, window.Width + 4, window.Height + 4));
        return new BandStack(bands.Select(band => Shift(band, window)));
    }

    /// <summary>Of the four pixels around a place, by the Catmull-Rom spline.</summary>
    private static float[] Weights(double shift)
    {
        static double Near(double distance) => (1.5 * distance - 2.5) * distance * distance + 1;
        static double Far(double distance) => ((2.5 - 0.5 * distance) * distance - 4) * distance + 2;
        double part = shift - Math.Floor(shift);
        return [(float)Far(1 + part), (float)Near(part), (float)Near(1 - part), (float)Far(2 - part)];
    }

    private Plane<float> Shift(Plane<float> band, Rectangle window)
    {
        (float[] across, float[] down) = (Weights(Right), Weights(Down));
        var shifted = new Plane<float>(window, 0);
        Span<float> line = new float[band.Width];
        for (int row = 0; row < window.Height; row++)
        {
            line.Clear();
            for (int tap = 0; tap < down.Length; tap++)
            {
                Arithmetic.AddScaled(line, band.Row(band.Window.Y + row + tap), down[tap], line);
            }

            var target = shifted.Row(window.Y + row);
            for (int tap = 0; tap < across.Length; tap++)
            {
                Arithmetic.AddScaled(target, line.Slice(tap, window.Width), across[tap], target);
            }
        }

        if (float.IsNaN(TensorPrimitives.Sum(shifted.Span)))
        {
            using var linear = Enlarging.To(band, window, new(Right, 1), new(Down, 1), blends: true);
            Span<float> values = shifted.Span, spare = linear.Span;
            for (int pixel = 0; pixel < values.Length; pixel++)
            {
                values[pixel] = float.IsNaN(values[pixel]) ? spare[pixel] : values[pixel];
            }
        }

        return shifted;
    }
}
