using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Running;

/// <summary>What a server gives to a run. A run in the user's own process needs none of it.</summary>
public sealed record RunHost
{
    /// <summary>Gives the real path of an input, which is then opened as untrusted.</summary>
    public Func<InputFile, string>? Locate { get; init; }

    /// <summary>Whether an input may be run as a program, which a network is. Any may if this is not set.</summary>
    public Func<InputFile, bool>? MayRun { get; init; }

    /// <summary>Is called whenever the run gets further, which is far more often than it reports progress.</summary>
    public Action? Pulse { get; init; }

    /// <summary>For a request that names none.</summary>
    public Device Device { get; init; }

    /// <summary>Where tiles are worked, if not in this process.</summary>
    public IRemoteTiles? Tiles { get; init; }

    /// <summary>Where the results of those are kept, if the run may be cut off and made again.</summary>
    public KeptTiles? Kept { get; init; }
}
