using ChangeGrpc.Server.Workers;
using Google.Protobuf;
using Orleans.Concurrency;

namespace ChangeGrpc.Cluster;

[Reentrant]
[OnNamedSilo]
internal sealed class TileGrain(TileRunner runner) : Grain, ITileGrain
{
    /// <summary>One for each core to work on, and two on their way.</summary>
    public Task<int> CountSlotsAsync() => Task.FromResult(3 * Environment.ProcessorCount);

    public Task<byte[]> RunAsync(byte[] order) =>
        Task.Run(async () => (await runner.RunAsync(TileOrder.Parser.ParseFrom(order))).ToByteArray());
}
