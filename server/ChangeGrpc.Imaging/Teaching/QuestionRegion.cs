using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Imaging.Teaching;

/// <summary>The compact piece of like ground around a pixel, which a person can judge at a glance.</summary>
/// <remarks>It is made of overlapping squares of three pixels, so it is nowhere a sliver.</remarks>
public static class QuestionRegion
{
    public const int Radius = 24;

    /// <summary>How far <see cref="Clarity"/> looks.</summary>
    public const int ClarityHalo = 2;

    /// <summary>Fewer pixels are hard to see.</summary>
    private const int LeastPixels = 50;

    /// <summary>The steps of colour and of the prior at which ground is no longer alike.</summary>
    private const float ColorStep = 1.3f * Appearance.ColorWeight, PriorStep = 0.32f;

    private static readonly Size[] Sides = [new(1, 0), new(0, 1), new(-1, 0), new(0, -1)];
    private static readonly Size[] Square = [default, .. Sides, new(1, 1), new(1, -1), new(-1, 1), new(-1, -1)];

    /// <summary>Near 1 well inside a field or a roof, and near 0 on an edge, where no answer is plain.</summary>
    public static float Clarity(Point pixel, BandStack features)
    {
        float mixed = 0;
        foreach (var side in Sides)
        {
            mixed += Unlikeness(pixel, pixel + side * ClarityHalo, features) is >= 0 and float step ? step : 1;
        }

        return 1 / (1 + mixed / Sides.Length);
    }

    /// <summary>The region's outline, as corners of pixels, without holes.</summary>
    /// <param name="features">Over the radius around the seed, which is valid.</param>
    public static List<Point> Around(Point seed, BandStack features)
    {
        float Cost(Point centre) =>
            (MathF.Pow(centre.X - seed.X, 2) + MathF.Pow(centre.Y - seed.Y, 2)) / MathF.Pow(Radius - 1, 2)
                is <= 1 and float away
                ? away + Square.Average(step => Unlikeness(seed, centre + step, features))
                : float.NaN;

        HashSet<Point> seen = [seed], inside = [];
        PriorityQueue<Point, float> rim = new([(seed, 0f)]);
        while (rim.TryDequeue(out var centre, out float cost) && (cost < 1 || inside.Count < LeastPixels))
        {
            inside.UnionWith(Square.Select(step => centre + step));
            foreach (var next in Sides.Select(side => centre + side))
            {
                if (seen.Add(next) && Cost(next) is >= 0 and float asked)
                {
                    rim.Enqueue(next, asked);
                }
            }
        }

        List<PixelRun> runs = [];
        foreach (var pixel in inside.OrderBy(pixel => (pixel.Y, pixel.X)))
        {
            if (inside.Contains(pixel - Sides[0]))
            {
                runs[^1] = runs[^1] with { Right = pixel.X + 1 };
            }
            else
            {
                runs.Add(new PixelRun(pixel.Y, pixel.X, pixel.X + 1));
            }
        }

        return Outline.Trace([.. runs])[0];
    }

    /// <summary>From 1 up, two pixels are different ground. NaN at nodata.</summary>
    private static float Unlikeness(Point one, Point other, BandStack features)
    {
        float Step(int feature) => features[feature][one.X, one.Y] - features[feature][other.X, other.Y];
        float colors = 0, prior = Step(Feature.Prior) / PriorStep;
        for (int feature = Feature.Colors; feature < (Feature.Colors + Feature.Look(features.Count)) / 2; feature++)
        {
            colors += Step(feature) * Step(feature);
        }

        return colors / (ColorStep * ColorStep) + prior * prior;
    }
}
