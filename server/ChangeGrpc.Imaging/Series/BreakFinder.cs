using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Imaging.Series;

/// <summary>Finds, sizes, types and dates the breaks in a window of a series.</summary>
/// <param name="LeastPixels">
/// Smaller patches are dropped, unless they are longer than <see cref="LongestDropped"/>.
/// </param>
public sealed record BreakFinder(SceneModel Scene, BreakRule Rule, BreakTypes Types, int LeastPixels)
{
    private const int LongestDropped = 32;

    /// <summary>How far a pixel's result depends on others.</summary>
    public int Halo => Math.Max(Reach, SharedDating.Reach);

    private int Reach => Math.Min(LeastPixels - 1, LongestDropped);

    /// <param name="planes">The bands of each look in turn.</param>
    /// <returns>Their whole window, of which the halo is not exact.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Breaks Find(IReadOnlyList<Plane<byte>> planes)
    {
        var breaks = Breaks.None(planes[0].Window);
        var (pixels, search) = (new PixelSeries(Scene, planes), new BreakSearch(Scene, Rule));
        using var dating = new SharedDating(breaks, [.. planes.Where((_, plane) => plane % Scene.Bands == 0)]);
        double[] usual = [.. Enumerable.Range(0, Scene.Bands).Select(Scene.Usual)];
        var states = breaks.State.Span;
        for (int first = 0; first < states.Length; first += Vector<float>.Count)
        {
            pixels.MoveTo(first);
            search.Run(pixels);
            int lanes = search.State == Vector<int>.Zero ? 0 : Math.Min(Vector<float>.Count, states.Length - first);
            for (int lane = 0; lane < lanes; lane++)
            {
                if ((states[first + lane] = (byte)search.State[lane]) is BreakState.Lasting or BreakState.Recent)
                {
                    Describe(search, lane, usual, breaks, first + lane);
                    dating.Keep(first + lane, search.Evidence, lane);
                }
            }
        }

        dating.Settle();
        DropSmall(breaks.State, BreakState.Lasting);
        DropSmall(breaks.State, BreakState.Recent);
        return breaks;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Describe(BreakSearch search, int lane, double[] usual, Breaks breaks, int pixel)
    {
        Span<double> was = stackalloc double[usual.Length], now = stackalloc double[usual.Length];
        double squares = 0;
        for (int band = 0; band < usual.Length; band++)
        {
            was[band] = usual[band] + Scene.Noise[band] * search.Old[band][lane];
            now[band] = usual[band] + Scene.Noise[band] * search.New[band][lane];
            squares += (now[band] - was[band]) * (now[band] - was[band]);
        }

        breaks.Look.Span[pixel] = search.Look[lane];
        breaks.Magnitude.Span[pixel] =
            (float)(usual.Length == 1 ? now[0] - was[0] : Math.Sqrt(squares / usual.Length));
        breaks.Types.Span[pixel] = (byte)Types.Of(was, now);
    }

    private void DropSmall(Plane<byte> states, byte state)
    {
        foreach (var patch in Patch.Find(states, state).Where(each => each.Area < LeastPixels && each.Length <= Reach))
        {
            patch.Paint(states, BreakState.Same);
        }
    }
}
