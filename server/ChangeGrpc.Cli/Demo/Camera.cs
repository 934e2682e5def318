using System.Numerics;

namespace ChangeGrpc.Cli.Demo;

/// <summary>Renders a town from above, at a metre to the pixel.</summary>
internal static class Camera
{
    private const int Side = TownPlan.Side;
    private const float SensorNoise = 4;

    /// <summary>The light that is left in a shadow comes from the sky, and is bluish.</summary>
    private static readonly Vector4 Skylight = new(0.42f, 0.46f, 0.56f, 0.34f);

    public static byte[][] Photograph(IReadOnlyList<Thing> town, Exposure exposure)
    {
        var picture = new Vector4[Side * Side];
        void Paint(Thing thing) => Cover(thing.Shape, exposure.Shift, (at, point, share) =>
            picture[at] = Vector4.Lerp(picture[at], thing.Surface.At(point), share));

        Thing[] standing = [.. town.Where(thing => thing.Height > 0).OrderBy(thing => thing.Height)];
        Array.ForEach([.. town.Where(thing => thing.Height == 0)], Paint);

        float[] shade = new float[picture.Length];
        foreach (var thing in standing)
        {
            for (float height = thing.Height; height > 0; height -= 2)
            {
                Cover(
                    thing.Shape,
                    exposure.Shift + height * exposure.Shadow,
                    (at, _, share) => shade[at] = Math.Max(shade[at], share));
            }
        }

        for (int at = 0; at < picture.Length; at++)
        {
            picture[at] *= Vector4.Lerp(Vector4.One, Skylight, shade[at]);
        }

        Array.ForEach(standing, Paint);
        var random = new Random(exposure.NoiseSeed);
        return [.. Enumerable.Range(0, 4).Select(band => Array.ConvertAll(picture, light => (byte)Math.Clamp(
            MathF.Round(
                light[band] * exposure.Gain[band] + exposure.Haze[band]
                    + SensorNoise * (random.NextSingle() - random.NextSingle())), 0, 255)))];
    }

    /// <summary>1 on the ground that something covers at only one date, and 0 elsewhere.</summary>
    public static byte[] Changes(TownPlan town)
    {
        byte[] changed = new byte[Side * Side];
        foreach (var thing in town.Before.Except(town.After).Concat(town.After.Except(town.Before)))
        {
            Cover(thing.Shape, default, (at, _, share) => changed[at] |= (byte)(share >= 0.5f ? 1 : 0));
        }

        return changed;
    }

    /// <summary>
    /// Visits the pixels that a shifted shape touches, with their place on it and the share that it covers.
    /// </summary>
    private static void Cover(Shape shape, Vector2 shift, Action<int, Vector2, float> visit)
    {
        var bounds = RectangleF.Inflate(shape.Bounds, 2, 2);
        bounds.Offset(shift.X, shift.Y);
        var window = Rectangle.Intersect(Rectangle.Round(bounds), new Rectangle(0, 0, Side, Side));
        for (int y = window.Top; y < window.Bottom; y++)
        {
            for (int x = window.Left; x < window.Right; x++)
            {
                var point = new Vector2(x + 0.5f, y + 0.5f) - shift;
                if (Math.Min(0.5f - shape.Distance(point) / 1.3f, 1) is > 0 and var share)
                {
                    visit(y * Side + x, point, share);
                }
            }
        }
    }
}
