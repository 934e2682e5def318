using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>What a network made of a batch of windows.</summary>
/// <param name="Probabilities">Of each window; null for one that has no data.</param>
internal sealed record InferredBatch(Plane<float>?[] Probabilities) : IDisposable
{
    /// <summary>Why the network gave no map of them, which windows of another size may mend.</summary>
    public string? Failure { get; init; }

    /// <summary>The output that was read; null if none was.</summary>
    public NetworkOutput? Output { get; init; }

    /// <summary>Other outputs that might as well be the map of change.</summary>
    public string[] Rivals { get; init; } = [];

    public int Channels { get; init; }

    /// <summary>Whether all the values of the output lay from 0 to 1.</summary>
    public bool IsWithinOne { get; init; } = true;

    /// <summary>How many pixels with data got a probability.</summary>
    public long Scored { get; init; }

    /// <summary>How many got none, because the output was not a number.</summary>
    public long Unscored { get; init; }

    public Device Device { get; init; }

    /// <inheritdoc cref="NetworkSession.GpuFailure"/>
    public string? GpuFailure { get; init; }

    public string Runtime { get; init; } = "";

    public void Dispose() => Array.ForEach(Probabilities, plane => plane?.Dispose());
}
