namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>The work of a pass on one window.</summary>
/// <remarks>
/// A task is a record of plain values that survives JSON, and its result depends on nothing but those, the window and
/// the files. So it may run on any thread, in any order, more than once.
/// </remarks>
internal interface ITileTask<out TResult> : ITileTask
{
    TResult Run(Rectangle window, TileContext context);

    void ITileTask.RunInto(string path, Rectangle window, TileExecutor executor, TileCodec codec)
    {
        var outcome = executor.Run(this, window);
        using (outcome.Result as IDisposable)
        {
            codec.Write(path, outcome);
        }
    }
}
