using System.Collections.Concurrent;
using System.Threading.Channels;
using ChangeGrpc.Server.Workers;
using Google.Protobuf;

namespace ChangeGrpc.Cluster;

/// <summary>Spreads tiles over the silos that Orleans has as active.</summary>
/// <remarks>
/// Each silo has a few lanes, and a tile takes the first that is free. A faster silo frees its lanes sooner, and so
/// gets more tiles, with nothing measured or planned.
/// </remarks>
internal sealed class TileCrew(IGrainFactory grains, IClusterMembershipService membership) : ITileCrew
{
    /// <summary>How long a lane rests after a failed call, while Orleans finds out whether its silo is dead.</summary>
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(2);

    private readonly Channel<SiloAddress> free = Channel.CreateUnbounded<SiloAddress>();
    private readonly ConcurrentDictionary<SiloAddress, int> lanes = [];

    /// <summary>Also takes on the silos that are new.</summary>
    public async Task<int> CountLanesAsync()
    {
        var active = membership.CurrentSnapshot.Members.Keys.Where(IsActive).ToList();
        await Task.WhenAll(active.Except(lanes.Keys).Select(EnlistAsync));
        return Math.Max(1, active.Sum(lanes.GetValueOrDefault));
    }

    public async Task<TileResult> RunAsync(TileOrder order, CancellationToken cancellation)
    {
        while (true)
        {
            var silo = await free.Reader.ReadAsync(cancellation);
            if (!IsActive(silo))
            {
                lanes.TryRemove(silo, out _);
                continue;
            }

            var rest = TimeSpan.Zero;
            try
            {
                return TileResult.Parser.ParseFrom(await On(silo).RunAsync(order.ToByteArray()));
            }
            catch (Exception failure) when (ClusterBoard.IsOutage(failure))
            {
                rest = Rest;
            }
            finally
            {
                _ = FreeAsync(silo, rest);
            }
        }
    }

    private async Task EnlistAsync(SiloAddress silo)
    {
        try
        {
            int count = await On(silo).CountLanesAsync();
            for (int lane = lanes.TryAdd(silo, count) ? 0 : count; lane < count; lane++)
            {
                free.Writer.TryWrite(silo);
            }
        }
        catch (Exception failure) when (ClusterBoard.IsOutage(failure))
        {
            // It is asked again at the next job, or the next change of membership.
        }
    }

    private async Task FreeAsync(SiloAddress silo, TimeSpan after)
    {
        await Task.Delay(after);
        free.Writer.TryWrite(silo);
    }

    private bool IsActive(SiloAddress silo) => membership.CurrentSnapshot.GetSiloStatus(silo) == SiloStatus.Active;

    private ITileGrain On(SiloAddress silo) => grains.GetGrain<ITileGrain>(silo.ToParsableString());
}
