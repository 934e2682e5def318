using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Registration;

/// <summary>A plane at the origin that can be drawn turned and shrunk, from any number of threads.</summary>
internal sealed class ScalableView(Plane<float> plane) : IDisposable
{
    private readonly ConcurrentDictionary<int, Plane<float>> shrunk = new();

    public Vector2 Size => new(plane.Width, plane.Height);

    /// <summary>A square of bilinear samples, of means over about as much as lies between them.</summary>
    /// <param name="places">Carries a place in the square to the view.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Plane<float> Draw(Matrix3x2 places, int side)
    {
        int factor = Math.Max(1, (int)Math.Round(Math.Sqrt(Math.Abs(places.GetDeterminant()))));
        var means = factor == 1 ? plane : shrunk.GetOrAdd(factor, by => Shrinking.Mean(plane, by));
        var centres = Matrix3x2.CreateTranslation(0.5f, 0.5f) * places * Matrix3x2.CreateScale(1f / factor)
            * Matrix3x2.CreateTranslation(-0.5f, -0.5f);
        var square = new Plane<float>(new Rectangle(0, 0, side, side), float.NaN);
        Span<float> values = means.Span, drawn = square.Span;
        (int width, int height) = (means.Width, means.Height);
        for (int row = 0; row < side; row++)
        {
            var start = Vector2.Transform(new Vector2(0, row), centres);
            for (int column = 0; column < side; column++)
            {
                (float x, float y) = (start.X + column * centres.M11, start.Y + column * centres.M12);
                if (x >= 0 && y >= 0 && x < width - 1 && y < height - 1)
                {
                    (int left, int top) = ((int)x, (int)y);
                    int at = top * width + left;
                    float upper = float.Lerp(values[at], values[at + 1], x - left);
                    float lower = float.Lerp(values[at + width], values[at + width + 1], x - left);
                    drawn[row * side + column] = float.Lerp(upper, lower, y - top);
                }
            }
        }

        return square;
    }

    public void Dispose()
    {
        foreach (var means in shrunk.Values)
        {
            means.Dispose();
        }
    }
}
