using ChangeGrpc.Server.Workers;
using Google.Protobuf;
using Orleans.Concurrency;

namespace ChangeGrpc.Cluster;

/// <summary>One node's part in every job. Its key is the address of that node.</summary>
internal interface ITileGrain : IGrainWithStringKey
{
    /// <summary>How many tiles to keep it supplied with; 0 if it was put on another node, and has left it.</summary>
    Task<int> CountLanesAsync();

    /// <summary>From a TileOrder to a TileResult. A tile that hangs is ended by its own node.</summary>
    [ResponseTimeout("1.00:00:00")]
    Task<Immutable<byte[]>> RunAsync(byte[] order);
}

[Reentrant]
internal sealed class TileGrain(TileRunner runner, ILocalSiloDetails node) : Grain, ITileGrain
{
    public Task<int> CountLanesAsync()
    {
        if (this.GetPrimaryKeyString() != node.SiloAddress.ToParsableString())
        {
            DeactivateOnIdle();
            return Task.FromResult(0);
        }

        // One for each core to work on, and one on its way.
        return Task.FromResult(2 * Environment.ProcessorCount);
    }

    public Task<Immutable<byte[]>> RunAsync(byte[] order) =>
        Task.Run(async () => (await runner.RunAsync(TileOrder.Parser.ParseFrom(order))).ToByteArray().AsImmutable());
}
