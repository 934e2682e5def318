using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Imaging.Teaching;

/// <summary>The compact piece of like ground around a pixel, which a person can judge at a glance.</summary>
public static class QuestionRegion
{
    public const int Radius = 24;

    /// <summary>Fewer pixels are hard to see.</summary>
    private const int LeastPixels = 40;

    /// <summary>The steps of colour and of the prior at which ground is no longer alike.</summary>
    private const float ColorStep = 1.3f * Appearance.ColorWeight, PriorStep = 0.45f;

    /// <summary>The region's outline, as corners of pixels, without holes.</summary>
    /// <param name="features">Over the radius around the seed, which is valid.</param>
    public static List<Point> Around(Point seed, BandStack features)
    {
        int dates = (Feature.Look(features.Count) - Feature.Colors) / 2;
        float Unlikeness(Point pixel)
        {
            float Step(int feature) =>
                MathF.Pow(features[feature][pixel.X, pixel.Y] - features[feature][seed.X, seed.Y], 2);
            float away = (MathF.Pow(pixel.X - seed.X, 2) + MathF.Pow(pixel.Y - seed.Y, 2)) / (Radius * Radius);
            return away > 1 ? float.NaN : away + Step(Feature.Prior) / (PriorStep * PriorStep)
                + Enumerable.Range(Feature.Colors, dates).Sum(Step) / (ColorStep * ColorStep);
        }

        using var inside = new Plane<byte>(features.Window, 0);
        HashSet<Point> seen = [seed];
        PriorityQueue<Point, float> rim = new([(seed, 0f)]);
        for (int count =
            0; rim.TryDequeue(out var pixel, out float cost) && (cost < 1 || count < LeastPixels); count++)
        {
            inside[pixel.X, pixel.Y] = 1;
            foreach (var next in ((Size[])[new(1, 0), new(0, 1), new(-1, 0), new(0, -1)]).Select(step => pixel + step))
            {
                if (seen.Add(next) && Unlikeness(next) is >= 0 and float unlikeness)
                {
                    rim.Enqueue(next, unlikeness);
                }
            }
        }

        List<PixelRun> runs = [];
        for (int y = inside.Window.Top; y < inside.Window.Bottom; y++)
        {
            List<PixelRun> row = [];
            PixelRun.Append(row, new Point(inside.Window.X, y), inside.Row(y), 1, []);
            runs.AddRange(row);
        }

        return Outline.Trace([.. runs])[0];
    }
}
