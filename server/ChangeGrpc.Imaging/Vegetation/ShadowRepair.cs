using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Imaging.Vegetation;

/// <summary>Parallel-edge shadow repair (PESR, He et al.).</summary>
/// <remarks>
/// <code>
/// repaired = outer mean + (value - inner mean) × outer deviation / inner deviation
/// </code>
/// Each pixel of a shadow's border has a partner on a line inside the border and one on a line outside. A lattice cuts
/// the border into sections, and a section is kept if its inner and outer brightness correlate, as they do where both
/// lines cross the same ground. Each band's mean and spread are then matched from the kept inner to the kept outer
/// pixels. A patch too small for an inner line is matched as a whole to its surroundings, and a larger one with no
/// kept section is left. A patch longer than the reach is repaired cell by cell from the sections near, so that tiles
/// agree.
/// </remarks>
public static class ShadowRepair
{
    public const byte Lit = 0;
    public const byte Shadow = 1;

    public const int Halo = Reach + (Near + 1) * Cell + Outside;

    /// <summary>The longest patch that is repaired as one. The halo, and so the cost, grows with it.</summary>
    private const int Reach = 48;

    /// <summary>The lattice's step: short enough that most sections border one kind of ground.</summary>
    private const int Cell = 12;

    /// <summary>How many cells away a section may be and still speak for a cell of a long patch.</summary>
    private const int Near = 2;

    /// <summary>How far the lines lie from the border's last shaded pixel, which keeps them off its blur.</summary>
    private const int Inside = 2, Outside = 3;

    /// <summary>Fewer pairs than this correlate by chance too often.</summary>
    private const int FewestPairs = 6;

    /// <summary>Lines that correlate less are taken to cross different ground. The paper gives no value.</summary>
    private const double LeastCorrelation = 0.5;

    /// <summary>Noise is all that a shadow has beyond this gain.</summary>
    private const float GreatestGain = 4;

    /// <summary>
    /// Repairs red, green and blue in place. The result is exact at a halo from the edge of the stack.
    /// </summary>
    /// <param name="shadows">
    /// <see cref="Lit"/>, <see cref="Shadow"/>, or another code for what is neither to change nor to count.
    /// </param>
    public static void Apply(BandStack colors, Plane<byte> shadows)
    {
        Dictionary<Point, Section> ofLong = [];
        Dictionary<Point, Section> sections = [];
        List<PixelRun> inLong = [];
        foreach (var patch in Patch.Find(shadows, Shadow))
        {
            if (patch.Length > Reach)
            {
                Survey(patch, colors, shadows, ofLong);
                inLong.AddRange(patch.Runs);
                continue;
            }

            sections.Clear();
            var around = Survey(patch, colors, shadows, sections);
            var kept = Kept(sections.Values);
            if (sections.Values.Sum(section => section.Inner.Count) < FewestPairs)
            {
                kept = new Section { Inner = Whole(patch, colors), Outer = around };
            }

            patch.Runs.ForEach(run => Match(colors, run, kept));
        }

        RepairLong(colors, inLong, ofLong);
    }

    private static void RepairLong(BandStack colors, List<PixelRun> runs, Dictionary<Point, Section> sections)
    {
        Dictionary<Point, Section> nearby = [];
        foreach (var run in runs)
        {
            for (int left = run.Left; left < run.Right; left = (CellOf(left, run.Y).X + 1) * Cell)
            {
                var cell = CellOf(left, run.Y);
                if (!nearby.TryGetValue(cell, out var kept))
                {
                    nearby[cell] = kept = Kept(
                        from y in Enumerable.Range(cell.Y - Near, 2 * Near + 1)
                        from x in Enumerable.Range(cell.X - Near, 2 * Near + 1)
                        select sections.GetValueOrDefault(new Point(x, y)));
                }

                Match(colors, new PixelRun(run.Y, left, Math.Min(run.Right, (cell.X + 1) * Cell)), kept);
            }
        }
    }

    /// <summary>Adds a patch's pairs of partners to their sections, and gives all of its outer line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Moments Survey(
        Patch patch, BandStack colors, Plane<byte> shadows, Dictionary<Point, Section> sections)
    {
        var around = default(Moments);
        var safe = Rectangle.Inflate(shadows.Window, -Outside, -Outside);
        var codes = shadows.Span;
        ReadOnlySpan<int> steps = [-1, 1, -shadows.Width, shadows.Width];
        Span<float> red = colors[0].Span, green = colors[1].Span, blue = colors[2].Span;
        foreach (var run in patch.Runs)
        {
            for (int x = Math.Max(run.Left, safe.Left); x < Math.Min(run.Right, safe.Right) && run.Y >= safe.Top
                && run.Y < safe.Bottom; x++)
            {
                int at = (run.Y - shadows.Window.Y) * shadows.Width + x - shadows.Window.X;
                foreach (int step in steps)
                {
                    (int outer, int inner) = (at + Outside * step, at - Inside * step);
                    if (codes[at + step] != Lit || codes[outer] != Lit)
                    {
                        continue;
                    }

                    var lit = new Vector3(red[outer], green[outer], blue[outer]);
                    around.Add(lit);
                    if (codes[at - step] == Shadow && codes[inner] == Shadow && codes[inner - step] == Shadow)
                    {
                        CollectionsMarshal.GetValueRefOrAddDefault(sections, CellOf(x, run.Y), out _)
                            .Add(new Vector3(red[inner], green[inner], blue[inner]), lit);
                    }
                }
            }
        }

        return around;
    }

    private static Section Kept(IEnumerable<Section> sections)
    {
        var kept = default(Section);
        foreach (var section in sections.Where(
            section => section.Inner.Count >= FewestPairs && section.Correlation >= LeastCorrelation))
        {
            kept.Inner.Add(section.Inner);
            kept.Outer.Add(section.Outer);
        }

        return kept;
    }

    private static Moments Whole(Patch patch, BandStack colors)
    {
        var whole = default(Moments);
        foreach (var (y, left, right, _, _, _) in patch.Runs)
        {
            for (int x = left; x < right; x++)
            {
                whole.Add(new Vector3(colors[0][x, y], colors[1][x, y], colors[2][x, y]));
            }
        }

        return whole;
    }

    private static void Match(BandStack colors, PixelRun run, Section kept)
    {
        for (int band = 0; band < 3 && kept.Inner.Count > 0 && kept.Outer.Count > 0; band++)
        {
            var (inner, outer) = (kept.Inner.Of(band), kept.Outer.Of(band));
            float gain = inner.Deviation > 0 ? Math.Min(outer.Deviation / inner.Deviation, GreatestGain) : 1;
            foreach (ref float value in colors[band].Row(run.Y).Slice(run.Left - colors.Window.X, run.Length))
            {
                value = Math.Clamp(outer.Mean + gain * (value - inner.Mean), 0, 1);
            }
        }
    }

    private static Point CellOf(int x, int y) =>
        new((int)Math.Floor((double)x / Cell), (int)Math.Floor((double)y / Cell));

    /// <summary>
    /// Sums of the three bands and their brightness, and of their squares. Whole numbers add up in any order.
    /// </summary>
    private struct Moments
    {
        private const float Unit = 1 << 14;

        public int Count;
        private Vector256<long> sums;
        private Vector256<long> squares;

        public static Vector256<long> Terms(Vector3 color) =>
            Vector256.Create(
                (long)(color.X * Unit),
                (long)(color.Y * Unit),
                (long)(color.Z * Unit),
                (long)((color.X + color.Y + color.Z) * Unit));

        public void Add(Vector3 color) =>
            (Count, sums, squares) = (Count + 1, sums + Terms(color), squares + Terms(color) * Terms(color));

        public void Add(Moments other) =>
            (Count, sums, squares) = (Count + other.Count, sums + other.sums, squares + other.squares);

        public readonly (float Mean, float Deviation) Of(int band) =>
            ((float)((double)sums[band] / Count / Unit), (float)(Math.Sqrt(Scatter(band)) / Count / Unit));

        public readonly double Sum(int band) => sums[band];

        public readonly double Scatter(int band) => Math.Max(0, (double)squares[band] * Count - Sum(band) * Sum(band));
    }

    private struct Section
    {
        private const int Brightness = 3;

        public Moments Inner;
        public Moments Outer;
        private long products;

        public readonly double Correlation =>
            ((double)products * Inner.Count - Inner.Sum(Brightness) * Outer.Sum(Brightness)) / Math.Sqrt(
                Inner.Scatter(Brightness) * Outer.Scatter(Brightness) + 1);

        public void Add(Vector3 inner, Vector3 outer)
        {
            Inner.Add(inner);
            Outer.Add(outer);
            products += Moments.Terms(inner)[Brightness] * Moments.Terms(outer)[Brightness];
        }
    }
}
