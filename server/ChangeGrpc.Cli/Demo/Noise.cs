using System.Numerics;

namespace ChangeGrpc.Cli.Demo;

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
