namespace ChangeGrpc.Engine.Operations.Vegetation;

/// <summary>All that is known of a pixel as one code, so that one tally gives every area.</summary>
internal static class VegetationState
{
    public const byte Loss = 1;
    public const byte Gain = 2;

    /// <summary>Ground that black shadow hid at either date.</summary>
    public const int Unknown = 12;

    public const int Count = Unknown + 1;

    /// <param name="change"><see cref="Loss"/>, <see cref="Gain"/> or 0.</param>
    /// <param name="before">1 if it was vegetation, and else 0.</param>
    public static float Of(float change, float before, float after) => 4 * change + 2 * before + after;

    public static int ChangeOf(int state) => state / 4;

    public static bool WasVegetation(int state) => (state & 2) != 0;

    public static bool IsVegetation(int state) => (state & 1) != 0;
}
