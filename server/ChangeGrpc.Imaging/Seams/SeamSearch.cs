using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Structural;

namespace ChangeGrpc.Imaging.Seams;

/// <summary>Finds where one of two dates was put together from images of unequal brightness.</summary>
/// <remarks>
/// The border of real change is a step in the dates' ratio too. But a seam crosses the whole scene, its step is
/// moderate and holds far to both sides all along it, and the dates show the same detail on both sides.
/// </remarks>
public static class SeamSearch
{
    /// <summary>The longest side that is worth searching. A larger scene is to be shrunk first.</summary>
    public const int LongestSide = 1024;

    /// <summary>In a narrower scene, the side of one field crosses all of it.</summary>
    public const int LeastSide = 192;

    /// <summary>In logarithms: gains of 1.08 and 1.65.</summary>
    internal const float LeastStep = 0.08f, MostStep = 0.5f;

    /// <summary>In pixels: the reach of the wide step, and that of a side.</summary>
    private const int Wide = 48, Side = 128;

    /// <summary>What each row of a path costs, so that it leaves the scene where the seam does.</summary>
    private const float Toll = 0.3f;

    /// <summary>The least mean logarithm of the odds along a seam, less the toll.</summary>
    private const float LeastOdds = 0.75f;

    /// <summary>The least length of a seam, as a share of the scene's shorter side.</summary>
    private const double LeastLength = 0.75;

    /// <summary>Along each quarter of a seam, its sides differ by between these multiples of its step.</summary>
    private const float LeastHeld = 0.35f, MostHeld = 2.5f;

    /// <summary>The least median correlation of the dates' detail on either side. Other ground has 0.</summary>
    private const float LeastAgreement = 0.2f;

    private static readonly float[] StepsTried = [0.14f, -0.14f, 0.24f, -0.24f, 0.4f, -0.4f];
    private static readonly SeamTracing Tracing = new(leg: 24, turnCost: 1.5f);
    private static readonly DetailAgreement Detail = new(Fine: 1, Window: 3);

    /// <summary>The likeliest seam between two dates' brightness, which start at the origin; null if none.</summary>
    public static Seam? Find(Plane<float> earlier, Plane<float> later)
    {
        using Plane<float> first = Transposed(earlier), second = Transposed(later);
        var (vertical, horizontal) = (Downwards(earlier, later), Downwards(first, second));
        return horizontal.Sum > vertical.Sum ? horizontal.Seam! with { IsHorizontal = true } : vertical.Seam;
    }

    /// <summary>A plane with its rows as columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static Plane<float> Transposed(Plane<float> plane)
    {
        var (window, height) = (plane.Window, plane.Height);
        var turned = new Plane<float>(new Rectangle(window.Y, window.X, height, window.Width));
        var target = turned.Span;
        for (int y = 0; y < height; y++)
        {
            var row = plane.Row(window.Y + y);
            for (int x = 0; x < row.Length; x++)
            {
                target[x * height + y] = row[x];
            }
        }

        return turned;
    }

    private static (float Sum, Seam? Seam) Downwards(Plane<float> earlier, Plane<float> later)
    {
        using var ratio = SeamSteps.Ratio(earlier, later);
        using SeamSteps sharp = new(ratio, near: 0, far: 2), wide = new(ratio, near: 2, far: Wide);
        using var odds = new Plane<float>(ratio.Window);
        (float Sum, Seam? Seam) best = (0, null);
        foreach (float tried in StepsTried)
        {
            odds.Span.Fill(-Toll);
            sharp.AddOdds(tried, odds);
            wide.AddOdds(tried, odds);
            var (sum, places) = Tracing.Best(odds);
            int[] rows =
            [
                .. Enumerable.Range(0, places.Length).Where(
                    y => places[y] >= 0 && places[y] < ratio.Width && !float.IsNaN(sharp.Values[places[y], y])),
            ];
            if (sum <= Math.Max(best.Sum, LeastOdds * rows.Length)
                || rows.Length < LeastLength * Math.Min(ratio.Width, ratio.Height))
            {
                continue;
            }

            var seam = new Seam(false, places, SeamSteps.Median(rows.Select(y => sharp.Values[places[y], y])));
            if (Math.Abs(seam.Step) is >= LeastStep and <= MostStep
                && Holds(seam, rows, ratio) && SharesDetail(seam, rows, earlier, later))
            {
                best = (sum, seam);
            }
        }

        return best;
    }

    private static bool Holds(Seam seam, int[] rows, Plane<float> ratio) => rows.Chunk((rows.Length + 3) / 4).All(
        quarter => (Beside(seam, quarter, ratio, 1) - Beside(seam, quarter, ratio, -1)) / seam.Step
            is >= LeastHeld and <= MostHeld);

    private static bool SharesDetail(Seam seam, int[] rows, Plane<float> earlier, Plane<float> later)
    {
        var window = Rectangle.Inflate(earlier.Window, -Detail.Halo, -Detail.Halo);
        using var detail = Detail.Measure(earlier, later, window);
        return Math.Min(Beside(seam, rows, detail[0], 1), Beside(seam, rows, detail[0], -1)) >= LeastAgreement;
    }

    /// <summary>The median of a plane on one side of some rows of a seam.</summary>
    private static float Beside(Seam seam, int[] rows, Plane<float> plane, int side) => SeamSteps.Median(
        from y in rows
        from distance in Enumerable.Range(1, Side / 4)
        let x = seam.Places[y] + 4 * side * distance
        where plane.Window.Contains(x, y)
        select plane[x, y]);
}
