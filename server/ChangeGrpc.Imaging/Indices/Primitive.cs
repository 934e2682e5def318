namespace ChangeGrpc.Imaging.Indices;

/// <summary>The codes of a map of primitives.</summary>
public static class Primitive
{
    public const byte Ground = 0;
    public const byte Building = 1;
    public const byte Vegetation = 2;
    public const byte Water = 3;
    public const int Count = 4;
}
