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
