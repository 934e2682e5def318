namespace ChangeGrpc.Engine.Tiles;

/// <summary>Other processes that see this one's files, each with a <see cref="TileHost"/>.</summary>
public interface IRemoteTiles
{
    /// <summary>How many tiles they work on at once.</summary>
    int Lanes { get; }

    /// <summary>What <see cref="TileHost.Run"/> gives for these arguments, wherever it ran.</summary>
    Task<string> RunAsync(string taskFile, Rectangle window, CancellationToken cancellation);
}
