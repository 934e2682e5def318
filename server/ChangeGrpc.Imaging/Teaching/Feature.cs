namespace ChangeGrpc.Imaging.Teaching;

/// <summary>Where each feature of a place stands in its list. Stored models rest on this order.</summary>
/// <remarks>
/// After these four come the colours, and then the look, which is as many values and <see cref="Textures"/> more.
/// </remarks>
public static class Feature
{
    /// <summary>The logarithm of the first map's intensity over its threshold: from zero up, it is change.</summary>
    public const int FirstMap = 0;

    /// <summary>The same, evened out within each field or roof.</summary>
    public const int Prior = 1;

    public const int X = 2;
    public const int Y = 3;
    public const int Colors = 4;

    internal const int Textures = 4;

    /// <summary>The column of a place that is near no other, nor near itself.</summary>
    internal const float Nowhere = 1e9f;

    /// <summary>The place of the first feature of the look, in a list of some length.</summary>
    internal static int Look(int count) => Colors + (count - Colors - Textures) / 2;
}
