using System.Numerics;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>The sides of a scene's pixels on the ground, which change with latitude in degrees and Mercator.</summary>
/// <param name="Sides">
/// The width and height in metres, at two or more even steps from the first row to the last.
/// </param>
public sealed record PixelSpacing(Vector2[] Sides, int Rows)
{
    /// <summary>The side of a square as large as the middle pixel.</summary>
    public float Typical => MathF.Sqrt(At(Rows / 2).X * At(Rows / 2).Y);

    public static PixelSpacing Even(float side) => new([new(side), new(side)], 1);

    public Vector2 At(int row)
    {
        float along = Math.Clamp((float)row / Math.Max(1, Rows - 1), 0, 1) * (Sides.Length - 1);
        int node = Math.Min((int)along, Sides.Length - 2);
        return Sides[node] + (Sides[node + 1] - Sides[node]) * (along - node);
    }
}
