using ChangeGrpc.Engine.Inputs;

namespace ChangeGrpc.Engine.Tiles;

/// <summary>The work of a pass on one window.</summary>
/// <remarks>
/// A task is a record of plain values that survives JSON, and its result depends on nothing but those, the window and
/// the files. So it may run on any thread, in any order, more than once.
/// </remarks>
internal interface ITileTask<out TResult>
{
    TResult Run(Rectangle window, SourceReader reader);
}
