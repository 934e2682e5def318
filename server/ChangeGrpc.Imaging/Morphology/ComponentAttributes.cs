using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Morphology;

/// <summary>The extent and grey-level variance of each component of a tree.</summary>
internal sealed class ComponentAttributes : IDisposable
{
    private readonly Pooled<Totals> totals;
    private readonly Pooled<bool> survivors;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ComponentAttributes(ComponentTree tree)
    {
        totals = new Pooled<Totals>(tree.Count + 1);
        survivors = new Pooled<bool>(tree.Count);
        var all = totals.Span;
        all.Fill(new Totals { Box = Vector128.Create(int.MaxValue) });

        var window = tree.Nodes.Window;
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var position = Vector128.Create(0, y, 0, -y);
            foreach (int node in tree.Nodes.Row(y))
            {
                ref var own = ref all[node];
                own.Box = Vector128.Min(own.Box, position);
                own.OwnArea++;
                position += Vector128.Create(1, 0, -1, 0);
            }
        }

        var parents = tree.Parents;
        var levels = tree.Levels;
        for (int node = 0; node < parents.Length; node++)
        {
            ref var child = ref all[node];
            long level = levels[node];
            child.Area += child.OwnArea;
            child.Sum += child.OwnArea * level;
            child.Squares += child.OwnArea * level * level;
            if (parents[node] != node)
            {
                ref var parent = ref all[parents[node]];
                parent.Box = Vector128.Min(parent.Box, child.Box);
                parent.Area += child.Area;
                parent.Sum += child.Sum;
                parent.Squares += child.Squares;
            }
        }
    }

    /// <summary>
    /// Which components deviate by at least so much, or are longer than the reach. Valid until the next call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<bool> Survivors(double deviation, int reach)
    {
        var all = totals.Span;
        var survives = survivors.Span;
        for (int node = 0; node < survives.Length; node++)
        {
            ref readonly var own = ref all[node];
            (double area, double sum) = (own.Area, own.Sum);
            bool uneven = own.Squares * area - sum * sum >= deviation * deviation * area * area;
            survives[node] = uneven | (-own.Box[2] - own.Box[0] >= reach) | (-own.Box[3] - own.Box[1] >= reach);
        }

        return survives;
    }

    public void Dispose()
    {
        totals.Dispose();
        survivors.Dispose();
    }

    private struct Totals
    {
        /// <summary>The least x, y, -x and -y: one minimum merges two bounding boxes.</summary>
        public Vector128<int> Box;
        public long Sum;
        public long Squares;
        public int Area;

        /// <summary>The pixels at the component's own level.</summary>
        public int OwnArea;
    }
}
