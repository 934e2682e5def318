namespace ChangeGrpc.Server.Workers;

/// <summary>The nodes that work a job's tiles. A lone server has none: its jobs work their own.</summary>
internal interface ITileDispatcher
{
    /// <summary>How many tiles they take at once.</summary>
    Task<int> CountSlotsAsync();

    Task<TileResult> RunAsync(TileOrder order, CancellationToken cancellation);
}
