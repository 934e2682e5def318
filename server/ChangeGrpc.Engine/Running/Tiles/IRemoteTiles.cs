namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>Other processes that see this one's files, each with a tile host.</summary>
public interface IRemoteTiles
{
    /// <summary>How many tiles they work on at once.</summary>
    int Slots { get; }

    /// <summary>Runs the task in a file on a window, and gives the file that holds the result.</summary>
    Task<string> RunAsync(string taskFile, Rectangle window, CancellationToken cancellation);
}
