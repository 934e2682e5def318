using ChangeGrpc.Engine.Running.Tiles;

namespace ChangeGrpc.Engine;

/// <summary>Tells the codec of every task, and every part of one, that may travel to another process.</summary>
internal static class TileTasks
{
    public static TileCodec Codec { get; } = new(() => typeof(TileTasks).Assembly.GetTypes());
}
