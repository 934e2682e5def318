namespace ChangeGrpc.Engine.Rasters;

/// <summary>Draws pixels at random in a way that no tiling, thread or machine changes.</summary>
internal static class PixelHash
{
    /// <summary>A number that is as good as random, and the same for a pixel at every run.</summary>
    public static uint Of(int x, int y, int seed = 0)
    {
        const ulong Golden = 0x9E37_79B9_7F4A_7C15;
        ulong mixed = (((ulong)y << 32 | (uint)x) + (ulong)seed * Golden) * Golden;
        return (uint)((mixed ^ mixed >> 29) * Golden >> 32);
    }
}
