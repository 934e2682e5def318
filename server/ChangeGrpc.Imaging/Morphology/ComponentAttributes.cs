using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Morphology;

/// <summary>
/// Tells which components of a tree survive a filter. One that is longer than the reach always does.
/// </summary>
/// <remarks>Each answer is valid until the next question.</remarks>
internal sealed class ComponentAttributes : IDisposable
{
    private readonly ComponentTree tree;
    private readonly int reach;
    private readonly Pooled<Totals> totals;
    private readonly Pooled<double> values;
    private readonly Pooled<bool> survivors;
    private RegionMeasure? measured;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ComponentAttributes(ComponentTree tree, int reach)
    {
        (this.tree, this.reach) = (tree, reach);
        totals = new Pooled<Totals>(tree.Count + 1);
        values = new Pooled<double>(tree.Count + 1);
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

    /// <summary>The components whose measure is at least a threshold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<bool> AtLeast(RegionMeasure measure, double threshold)
    {
        if (measured != measure)
        {
            Measure(measure);
        }

        var measures = values.Span;
        var survives = survivors.Span;
        for (int node = 0; node < survives.Length; node++)
        {
            survives[node] = measures[node] >= threshold;
        }

        return survives;
    }

    /// <summary>The components that a marker reaches the level of: those that reconstruction from it keeps.</summary>
    /// <param name="marker">Heights as the tree has them: grey levels, upside down for the dark regions.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<bool> Marked(Plane<float> marker, Polarity polarity)
    {
        using var memory = new Pooled<float>(tree.Count + 1);
        var highest = memory.Span;
        highest.Clear();
        var window = Rectangle.Inflate(tree.Nodes.Window, -1, -1);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var nodes = tree.Nodes.Row(y, window);
            var heights = marker.Row(y, window);
            for (int x = 0; x < nodes.Length; x++)
            {
                highest[nodes[x]] = float.MaxNative(highest[nodes[x]], heights[x]);
            }
        }

        int flip = polarity == Polarity.Dark ? byte.MaxValue : 0;
        var parents = tree.Parents;
        var levels = tree.Levels;
        var all = totals.Span;
        var survives = survivors.Span;
        for (int node = 0; node < parents.Length; node++)
        {
            survives[node] = (highest[node] >= (levels[node] ^ flip)) | IsLong(all[node]);
            highest[parents[node]] = float.MaxNative(highest[parents[node]], highest[node]);
        }

        return survives;
    }

    public void Dispose()
    {
        totals.Dispose();
        values.Dispose();
        survivors.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsLong(in Totals own) => (own.Width > reach) | (own.Height > reach);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure(RegionMeasure measure)
    {
        measured = measure;
        var all = totals.Span;
        var measures = values.Span;
        if (measure == RegionMeasure.Inertia)
        {
            MeasureInertia(all, measures);
        }

        for (int node = 0; node < tree.Count; node++)
        {
            ref readonly var own = ref all[node];
            (double area, double sum) = (own.Area, own.Sum);
            measures[node] = IsLong(own) ? double.PositiveInfinity : measure switch
            {
                RegionMeasure.Deviation => Math.Sqrt(double.MaxNative(0, own.Squares * area - sum * sum)) / area,
                RegionMeasure.Area => area,
                RegionMeasure.Diagonal => Math.Sqrt(own.Width * own.Width + own.Height * own.Height),
                _ => measures[node],
            };
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureInertia(ReadOnlySpan<Totals> all, Span<double> inertia)
    {
        using var memory = new Pooled<Vector256<long>>(tree.Count + 1);
        var moments = memory.Span;
        moments.Clear();
        for (int y = 0; y < tree.Nodes.Height; y++)
        {
            var nodes = tree.Nodes.Row(tree.Nodes.Window.Y + y);
            for (int x = 0; x < nodes.Length; x++)
            {
                moments[nodes[x]] += Vector256.Create(x, y, x * x + y * y, 0L);
            }
        }

        var parents = tree.Parents;
        for (int node = 0; node < parents.Length; node++)
        {
            // Whole numbers give the same for a region wherever the tile's corner is.
            var (own, area) = (moments[node], all[node].Area);
            var spread = Math.BigMul(area, own[2]) - Math.BigMul(own[0], own[0]) - Math.BigMul(own[1], own[1]);
            inertia[node] = (double)spread / ((double)area * area * area);
            moments[parents[node]] += own;
        }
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

        public readonly int Width => 1 - Box[2] - Box[0];

        public readonly int Height => 1 - Box[3] - Box[1];
    }
}
