using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Morphology;

/// <summary>
/// The 4-connected components of every level set of an image, nested as a tree (Salembier et al. 1998).
/// </summary>
/// <remarks>
/// Nodes are numbered so that a child comes before its parent. Nodata divides the image, and each part has a root of
/// its own, which is its own parent. Nodata pixels belong to the spare node <see cref="Count"/>.
/// </remarks>
internal sealed class ComponentTree : IDisposable
{
    private readonly Pooled<int> parents;
    private readonly Pooled<byte> levels;

    private ComponentTree(Plane<float> image, Polarity polarity)
    {
        // A frame of nodata saves the flood from checking for the image's edge.
        using var heights = Flood.Heights(image, polarity);
        Nodes = new Plane<int>(heights.Window);
        parents = new Pooled<int>(image.Span.Length + 1);
        levels = new Pooled<byte>(image.Span.Length + 1);
        Count = Flood.Run(heights, polarity, Nodes.Span, parents.Span, levels.Span);
    }

    public int Count { get; }

    /// <summary>The smallest component that holds each pixel.</summary>
    public Plane<int> Nodes { get; }

    public ReadOnlySpan<int> Parents => parents.Span[..Count];

    /// <summary>The grey level of each node.</summary>
    public ReadOnlySpan<byte> Levels => levels.Span[..Count];

    /// <param name="image">Grey levels from 0 to 255, or NaN.</param>
    public static ComponentTree Build(Plane<float> image, Polarity polarity) => new(image, polarity);

    /// <summary>
    /// Gives each pixel the level of the smallest surviving component around it. Roots always survive.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Filter(ReadOnlySpan<bool> survives, Plane<float> result)
    {
        using var memory = new Pooled<float>(Count + 1);
        var filtered = memory.Span;
        var parent = Parents;
        var level = Levels;
        filtered[Count] = float.NaN;
        for (int node = Count - 1; node >= 0; node--)
        {
            // Choosing the place to read, rather than the value, needs no branch for the processor to guess.
            filtered[node] = level[node];
            int kept = Unsafe.BitCast<bool, byte>(survives[node]);
            filtered[node] = filtered[parent[node] + kept * (node - parent[node])];
        }

        for (int y = result.Window.Top; y < result.Window.Bottom; y++)
        {
            var nodes = Nodes.Row(y, result.Window);
            var row = result.Row(y);
            for (int x = 0; x < row.Length; x++)
            {
                row[x] = filtered[nodes[x]];
            }
        }
    }

    public void Dispose()
    {
        Nodes.Dispose();
        parents.Dispose();
        levels.Dispose();
    }
}
