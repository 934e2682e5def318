using System.Numerics;

namespace ChangeGrpc.Cli.Demo;

/// <summary>An outline on the ground, in metres.</summary>
/// <param name="Distance">From a point to the outline; negative inside.</param>
internal sealed record Shape(RectangleF Bounds, Func<Vector2, float> Distance)
{
    public static Shape Box(RectangleF box)
    {
        var half = box.Size.ToVector2() / 2;
        var middle = box.Location.ToVector2() + half;
        return new(box, point => Vector2.Abs(point - middle) - half is var beyond ? Math.Max(beyond.X, beyond.Y) : 0);
    }

    /// <summary>A disc whose edge wanders by a share of its radius.</summary>
    public static Shape Blob(Vector2 middle, float radius, float wander) => new(
        RectangleF.Inflate(new RectangleF(middle.X, middle.Y, 0, 0), radius * (1 + wander), radius * (1 + wander)),
        point => Vector2.Distance(point, middle) - radius * (1 + wander * Noise.Smooth(point / (0.8f * radius))));

    /// <summary>A band from the top of the scene to its bottom, around a line that gives x for each y.</summary>
    public static Shape Course(Func<float, float> middle, float width) =>
        new(
            new RectangleF(0, 0, TownPlan.Side, TownPlan.Side),
            point => Math.Abs(point.X - middle(point.Y)) - width / 2);
}

/// <summary>What ground or a roof looks like.</summary>
/// <param name="Color">Red, green, blue and near infrared, out of 255.</param>
/// <param name="Grain">How much it varies from metre to metre, as a share.</param>
/// <param name="Patchiness">How much it varies over tens of metres.</param>
internal sealed record Surface(Vector4 Color, float Grain, float Patchiness)
{
    public static readonly Surface Grass = new(new(92, 118, 70, 168), 0.07f, 0.12f);
    public static readonly Surface Crown = new(new(48, 80, 46, 176), 0.3f, 0.16f);
    public static readonly Surface Water = new(new(38, 66, 80, 22), 0.02f, 0.08f);
    public static readonly Surface Asphalt = new(new(102, 103, 108, 84), 0.03f, 0.05f);
    public static readonly Surface Concrete = new(new(172, 169, 162, 150), 0.03f, 0.05f);
    public static readonly Surface Earth = new(new(190, 162, 124, 160), 0.08f, 0.12f);

    public static readonly Surface[] Crops =
    [
        new(new(104, 134, 72, 196), 0.03f, 0.07f), new(new(168, 156, 100, 172), 0.03f, 0.06f),
        new(new(128, 106, 84, 118), 0.04f, 0.08f), new(new(78, 112, 64, 204), 0.03f, 0.06f),
    ];

    public static readonly Surface[] Roofs =
    [
        new(new(178, 98, 74, 140), 0.04f, 0.04f), new(new(150, 86, 70, 122), 0.04f, 0.04f),
        new(new(142, 142, 148, 118), 0.03f, 0.03f), new(new(208, 204, 196, 178), 0.02f, 0.03f),
    ];

    /// <summary>The direction across its furrows, if it has any.</summary>
    public Vector2 Furrows { get; init; }

    public Vector4 At(Vector2 point) => Color * (1
        + Grain * Noise.Smooth(point / 1.6f)
        + Patchiness * (Noise.Smooth(point / 37) + Noise.Smooth(point / 11) / 2) / 1.5f
        + 0.04f * MathF.Sin(Vector2.Dot(point, Furrows)));
}

/// <summary>Something in the town. If it has a height, it casts a shadow.</summary>
internal sealed record Thing(Shape Shape, Surface Surface, float Height = 0);

internal static class Noise
{
    /// <summary>
    /// A value from -1 to 1 that changes over about one unit, and is the same for a point at every call.
    /// </summary>
    public static float Smooth(Vector2 point)
    {
        (int x, int y) = ((int)MathF.Floor(point.X), (int)MathF.Floor(point.Y));
        var within = point - new Vector2(x, y);
        within *= within * (new Vector2(3) - 2 * within);
        return float.Lerp(
            float.Lerp(At(x, y), At(x + 1, y), within.X),
            float.Lerp(At(x, y + 1), At(x + 1, y + 1), within.X),
            within.Y);
    }

    private static float At(int x, int y)
    {
        uint mixed = (uint)x * 0x85EB_CA6B ^ (uint)y * 0xC2B2_AE35;
        mixed = (mixed ^ mixed >> 15) * 0x2C1B_3C6D;
        return (int)((mixed ^ mixed >> 13) * 0x297A_2D39) / (float)int.MaxValue;
    }
}
