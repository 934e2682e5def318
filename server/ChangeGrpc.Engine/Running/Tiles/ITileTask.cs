namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>A task as another process sees it, which does not know the type of its result.</summary>
internal interface ITileTask
{
    void RunInto(string path, Rectangle window, TileExecutor executor, TileCodec codec);
}
