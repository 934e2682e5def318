using System.Collections.Concurrent;
using System.Threading.Channels;
using ChangeGrpc.Server.Workers;
using Google.Protobuf;

namespace ChangeGrpc.Cluster;

/// <summary>Spreads tiles over the silos that Orleans has as active.</summary>
/// <remarks>
/// Each silo has a few slots, and a tile takes the first that is free. A faster silo frees its slots sooner, and so
/// gets more tiles, with nothing measured or planned.
/// </remarks>
internal sealed class TileDispatcher(IGrainFactory grains, IClusterMembershipService membership) : ITileDispatcher
{
    /// <summary>How long a slot stays unused after a failed call, while Orleans probes its silo.</summary>
    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(2);

    private readonly Channel<SiloAddress> free = Channel.CreateUnbounded<SiloAddress>();
    private readonly ConcurrentDictionary<SiloAddress, int> slots = [];

    /// <summary>Also takes on the silos that are new.</summary>
    public async Task<int> CountSlotsAsync()
    {
        var active = membership.CurrentSnapshot.Members.Keys.Where(IsActive).ToList();
        await Task.WhenAll(active.Except(slots.Keys).Select(AddSiloAsync));
        return Math.Max(1, active.Sum(slots.GetValueOrDefault));
    }

    public async Task<TileResult> RunAsync(TileOrder order, CancellationToken cancellation)
    {
        while (true)
        {
            var silo = await free.Reader.ReadAsync(cancellation);
            if (!IsActive(silo))
            {
                slots.TryRemove(silo, out _);
                continue;
            }

            var delay = TimeSpan.Zero;
            try
            {
                return TileResult.Parser.ParseFrom(await On(silo).RunAsync(order.ToByteArray()));
            }
            catch (Exception failure) when (ClusterScheduler.IsOutage(failure))
            {
                delay = RetryDelay;
            }
            finally
            {
                _ = FreeAsync(silo, delay);
            }
        }
    }

    private async Task AddSiloAsync(SiloAddress silo)
    {
        try
        {
            int count = await On(silo).CountSlotsAsync();
            for (int slot = slots.TryAdd(silo, count) ? 0 : count; slot < count; slot++)
            {
                free.Writer.TryWrite(silo);
            }
        }
        catch (Exception failure) when (ClusterScheduler.IsOutage(failure))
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
