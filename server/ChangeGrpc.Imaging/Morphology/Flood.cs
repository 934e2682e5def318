using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Imaging.Morphology;

/// <summary>Builds a max-tree in linear time by flooding from the summits (Nistér and Stewénius 2008).</summary>
/// <remarks>
/// The flood climbs while it has a higher neighbour, and otherwise goes on from the highest pixel on its shore. Each
/// step up opens a component, and each step down closes those above the new height.
/// </remarks>
internal static unsafe class Flood
{
    /// <summary>Heights run from 1 to 256. Zero is a wall: nodata, the frame, or a pixel that was reached.</summary>
    private const int HeightCount = 257;

    /// <summary>The image as heights inside a frame, upside down for the dark regions.</summary>
    public static Plane<short> Heights(Plane<float> image, Polarity polarity)
    {
        using var framed = new Plane<float>(Rectangle.Inflate(image.Window, 1, 1), float.NaN);
        image.CopyTo(framed);
        Pixelwise.Map(new Raising(polarity == Polarity.Dark), framed.Span, framed.Span);
        var heights = new Plane<short>(framed.Window);
        Narrowing.ToShorts(framed.Span, heights.Span);
        return heights;
    }

    /// <summary>Floods the heights, which it wears down to zero, and returns the number of nodes.</summary>
    /// <param name="levels">Receives each node's grey level.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Run(
        Plane<short> heights, Polarity polarity, Span<int> nodes, Span<int> parents, Span<byte> levels)
    {
        using var queue = new Pooled<int>(nodes.Length + HeightCount);
        using var opened = new Pooled<Opened>(parents.Length + 1);
        int* starts = stackalloc int[HeightCount];
        int* ends = stackalloc int[HeightCount];
        ReserveShore(heights.Span, starts, ends);
        nodes.Clear();

        var tree = new GrowingTree();
        fixed (short* height = heights.Span)
        fixed (int* node = nodes, shore = queue.Span)
        fixed (Opened* components = opened.Span)
        {
            tree = new GrowingTree { Components = components, Opened = 1 };
            for (int seed = 0; heights.Span[seed..].IndexOfAnyExcept((short)0) is >= 0 and int skip; seed += skip)
            {
                FloodFrom(seed + skip, height, heights.Width, node, new Shore(shore, starts, ends), ref tree);
            }
        }

        Renumber(opened.Span[..tree.Opened], nodes, parents, levels, polarity == Polarity.Dark ? byte.MaxValue : 0);
        return tree.Closed;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FloodFrom(nint pixel, short* height, nint width, int* node, Shore shore, ref GrowingTree tree)
    {
        int* path = stackalloc int[HeightCount + 1];
        ulong* occupied = stackalloc ulong[5];
        int* top = path;
        Opened* components = tree.Components;
        (int opened, int closed) = (tree.Opened, tree.Closed);
        components[0].Height = 0;

        int level = height[pixel];
        height[pixel] = 0;
        components[opened].Height = level;
        *++top = opened++;
        while (true)
        {
            int left = height[pixel - 1];
            int right = height[pixel + 1];
            int up = height[pixel - width];
            int down = height[pixel + width];
            if (((level - left) | (level - right) | (level - up) | (level - down)) < 0)
            {
                shore.Push(pixel, level, occupied);
                int higher = (level - left >>> 31) | (level - right >>> 31 << 1) | (level - up >>> 31 << 2) | 8;
                int way = BitOperations.TrailingZeroCount(higher);
                pixel += (1 + (way >> 1) * (width - 1)) * ((way & 1) * 2 - 1);
                level = height[pixel];
                height[pixel] = 0;
                components[opened].Height = level;
                *++top = opened++;
                continue;
            }

            node[pixel] = *top;
            shore.Push(pixel - 1, left, occupied);
            shore.Push(pixel + 1, right, occupied);
            shore.Push(pixel - width, up, occupied);
            shore.Push(pixel + width, down, occupied);
            height[pixel - 1] = height[pixel + 1] = height[pixel - width] = height[pixel + width] = 0;

            int next = Shore.Highest(level, occupied);
            if (next != level)
            {
                int child = *top--;
                components[child].Number = closed++;
                if (next == 0)
                {
                    components[child].Parent = child;
                    break;
                }

                // Every open component has a pixel waiting on the shore, so the next height is never under the
                // parent's.
                components[opened].Height = next;
                int isNew = components[*top].Height - next >>> 31;
                top[1] = opened;
                top += isNew;
                opened += isNew;
                components[child].Parent = *top;
                level = next;
            }

            pixel = shore.Pop(level, occupied);
        }

        (tree.Opened, tree.Closed) = (opened, closed);
    }

    /// <summary>Gives each height a stack as long as its number of pixels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReserveShore(ReadOnlySpan<short> heights, int* starts, int* ends)
    {
        foreach (short height in heights)
        {
            ends[height]++;
        }

        for (int height = 0, start = 0; height < HeightCount; height++)
        {
            int length = ends[height] + 1;
            starts[height] = ends[height] = start;
            start += length;
        }
    }

    /// <summary>Numbers the nodes in the order that they closed, which puts children first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Renumber(
        Span<Opened> components, Span<int> nodes, Span<int> parents, Span<byte> levels, int flip)
    {
        components[0].Number = components.Length - 1;
        foreach (ref readonly var component in components[1..])
        {
            parents[component.Number] = components[component.Parent].Number;
            levels[component.Number] = (byte)((component.Height - 1) ^ flip);
        }

        foreach (ref int node in nodes)
        {
            node = components[node].Number;
        }
    }

    private readonly struct Raising(bool flips) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.AndNot(flips ? Vector.Create(GreyScale.White + 1f) - a : a + Vector<float>.One, Vector.IsNaN(a));
    }

    /// <summary>A component, at the place of its opening. The one at place 0 stands for nodata.</summary>
    private struct Opened
    {
        public int Height;
        public int Parent;
        public int Number;
    }

    private struct GrowingTree
    {
        public Opened* Components;
        public int Opened;
        public int Closed;
    }

    /// <summary>
    /// The pixels that were reached but not explored: a stack per height, and a bit for each that has any.
    /// </summary>
    private readonly struct Shore(int* pixels, int* starts, int* ends)
    {
        /// <summary>
        /// Pushes a pixel, or does nothing of consequence for a wall, so that the caller need not branch.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Push(nint pixel, int height, ulong* occupied)
        {
            int end = ends[height];
            pixels[end] = (int)pixel;
            ends[height] = end + (-height >>> 31);
            occupied[height >> 6] |= 1UL << height;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public nint Pop(int height, ulong* occupied)
        {
            int end = --ends[height];
            occupied[height >> 6] ^= (ulong)(end - starts[height] - 1 >>> 31) << height;
            return pixels[end];
        }

        /// <summary>
        /// The greatest height that has a pixel, given that none is above the level; 0 if there is none.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static int Highest(int level, ulong* occupied)
        {
            int word = level >> 6;
            while (occupied[word] == 0 && word > 0)
            {
                word--;
            }

            return (word << 6) + BitOperations.Log2(occupied[word]);
        }
    }
}
