using ChangeGrpc.Engine.Inputs;

namespace ChangeGrpc.Engine.Tiles;

/// <summary>A task as another process sees it, which does not know the type of its result.</summary>
internal interface ITileTask
{
    void RunInto(string path, Rectangle window, Workbench bench);
}

/// <summary>The work of a pass on one window.</summary>
/// <remarks>
/// A task is a record of plain values that survives JSON, and its result depends on nothing but those, the window and
/// the files. So it may run on any thread, in any order, more than once.
/// </remarks>
internal interface ITileTask<out TResult> : ITileTask
{
    TResult Run(Rectangle window, SourceReader reader);

    void ITileTask.RunInto(string path, Rectangle window, Workbench bench)
    {
        var worked = bench.Run(this, window);
        using (worked.Result as IDisposable)
        {
            TileCodec.Write(path, worked);
        }
    }
}
