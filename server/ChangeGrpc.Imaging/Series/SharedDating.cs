using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Series;

/// <summary>
/// Dates each break with the help of its neighbours, since one look of one pixel is often ambiguous.
/// </summary>
/// <remarks>A neighbour's say is bounded, so a pixel that is sure of another date keeps it.</remarks>
/// <param name="looks">A band of each look, which tells its gaps.</param>
internal sealed class SharedDating(Breaks breaks, Plane<byte>[] looks) : IDisposable
{
    /// <summary>In pixels.</summary>
    public const int Reach = 3;

    /// <summary>In looks: how far a break may move.</summary>
    private const int Shift = 6;

    private const int Choices = 2 * Shift + 1;

    /// <summary>The most evidence that a neighbour holds against a look.</summary>
    private const float MostDoubt = 2;

    /// <summary>For each break, how much less evidence the looks around its own have than that.</summary>
    private readonly Pooled<float> doubts = new(Choices * breaks.State.Span.Length);

    /// <summary>Notes the evidence of a break, whose look is set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Keep(int pixel, ReadOnlySpan<Vector<float>> evidence, int lane)
    {
        int own = (int)breaks.Look.Span[pixel];
        var kept = doubts.Span.Slice(Choices * pixel, Choices);
        for (int choice = 0; choice < Choices; choice++)
        {
            kept[choice] = evidence[own][lane] - evidence[Math.Clamp(own - Shift + choice, 0, looks.Length)][lane];
        }
    }

    /// <summary>Sets both looks of every break.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Settle()
    {
        using var own = breaks.Look.Crop(breaks.Look.Window);
        var states = breaks.State.Span;
        for (int pixel = 0; pixel < states.Length; pixel++)
        {
            if (states[pixel] is BreakState.Lasting or BreakState.Recent)
            {
                int look = states[pixel] == BreakState.Lasting ? Best(pixel, own) : (int)own.Span[pixel];
                (breaks.Look.Span[pixel], breaks.LookBefore.Span[pixel]) = (look, ClearBefore(pixel, look));
            }
        }
    }

    public void Dispose() => doubts.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Best(int pixel, Plane<float> own)
    {
        Span<float> total = stackalloc float[Choices], all = doubts.Span, ownLooks = own.Span;
        all.Slice(Choices * pixel, Choices).CopyTo(total);
        var states = breaks.State.Span;
        var (row, column) = Math.DivRem(pixel, own.Width);
        int best = (int)ownLooks[pixel], first = best - Shift;
        for (int y = Math.Max(0, row - Reach); y <= Math.Min(own.Height - 1, row + Reach); y++)
        {
            for (int x = Math.Max(0, column - Reach); x <= Math.Min(own.Width - 1, column + Reach); x++)
            {
                int other = y * own.Width + x, apart = best - (int)ownLooks[other];
                for (int choice = 0; choice < Choices && states[other] == BreakState.Lasting; choice++)
                {
                    float doubt = (uint)(choice + apart) < Choices ? all[Choices * other + choice + apart] : MostDoubt;
                    total[choice] += Math.Min(doubt, MostDoubt);
                }
            }
        }

        for (int look = Math.Max(first, 1); look < Math.Min(first + Choices, looks.Length); look++)
        {
            if (total[look - first] < total[best - first] && IsClear(pixel, look) && ClearBefore(pixel, look) >= 0)
            {
                best = look;
            }
        }

        return best;
    }

    private bool IsClear(int pixel, int look) => looks[look].Span[pixel] != ByteScale.Gap;

    private int ClearBefore(int pixel, int look)
    {
        do
        {
            look--;
        }
        while (look >= 0 && !IsClear(pixel, look));
        return look;
    }
}
