using System.Numerics;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Imaging.Buildings;

/// <summary>The rectangle of least area, at any angle, around the centres of a region's pixels.</summary>
/// <remarks>One of its sides lies along an edge of the convex hull (Freeman and Shapira 1975).</remarks>
/// <param name="Centre">From the corner of the region's bounds, which keeps floats exact in any scene.</param>
/// <param name="Along">A unit vector along the side whose length is the first of <paramref name="Sides"/>.</param>
public readonly record struct EnclosingBox(Vector2 Centre, Vector2 Along, Vector2 Sides)
{
    public float Area => Sides.X * Sides.Y;

    /// <summary>Length over width, out to the pixels' edges.</summary>
    public float Elongation => (Math.Max(Sides.X, Sides.Y) + 1) / (Math.Min(Sides.X, Sides.Y) + 1);

    public static EnclosingBox Of(Patch patch)
    {
        var hull = Hull(patch);
        var best = new EnclosingBox(hull[0], Vector2.UnitX, Vector2.Zero);
        float least = float.MaxValue;
        for (int corner = 1; corner < hull.Count; corner++)
        {
            var along = Vector2.Normalize(hull[corner] - hull[corner - 1]);
            Vector2 low = new(float.MaxValue), high = new(float.MinValue);
            foreach (var point in hull)
            {
                (low, high) = (Vector2.Min(low, Turned(point, along)), Vector2.Max(high, Turned(point, along)));
            }

            var box = new EnclosingBox(Turned((low + high) / 2, along with { Y = -along.Y }), along, high - low);
            (best, least) = box.Area < least ? (box, box.Area) : (best, least);
        }

        return best;
    }

    /// <summary>Whether a point is inside, once every side is moved out by a margin.</summary>
    public bool Holds(Vector2 point, float margin) =>
        Vector2.LessThanOrEqualAll(Vector2.Abs(Turned(point - Centre, Along)), Sides / 2 + new Vector2(margin));

    private static Vector2 Turned(Vector2 point, Vector2 along) =>
        new(Vector2.Dot(point, along), Vector2.Cross(along, point));

    /// <summary>Andrew's monotone chain, down one side and up the other. It ends where it began.</summary>
    private static List<Vector2> Hull(Patch patch)
    {
        List<Vector2> hull = [];
        int fixedCorners = 1;
        void Add(int x, int y)
        {
            var point = new Vector2(x - patch.Bounds.X, y - patch.Bounds.Y);
            while (hull.Count > fixedCorners && Vector2.Cross(hull[^1] - hull[^2], point - hull[^2]) <= 0)
            {
                hull.RemoveAt(hull.Count - 1);
            }

            if (hull.Count == 0 || hull[^1] != point)
            {
                hull.Add(point);
            }
        }

        Add(patch.Runs[0].Left, patch.Runs[0].Y);
        patch.Runs.ForEach(run => Add(run.Right - 1, run.Y));
        fixedCorners = hull.Count;
        for (int run = patch.Runs.Count - 1; run >= 0; run--)
        {
            Add(patch.Runs[run].Left, patch.Runs[run].Y);
        }

        return hull;
    }
}
