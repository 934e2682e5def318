using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>Measures the co-occurrence matrix of every window of an image, without building any.</summary>
/// <remarks>
/// Six of the measures follow from sums over the pairs, which slide with the window. Entropy and ASM are sums over the
/// matrix's cells, and each pair that enters or leaves changes one term. All sums are whole numbers, so they do not
/// drift and do not depend on where a tile starts.
/// </remarks>
internal sealed unsafe class CooccurrenceWindows : IDisposable
{
    /// <summary>The homogeneity of a pair of equal levels, as a whole number.</summary>
    private const float Homogeneous = 1 << 16;

    /// <summary>
    /// One running total holds ASM's sum of squares in this many bits, and entropy's sum above them.
    /// </summary>
    private const int SquareBits = 31;

    private readonly int count;

    /// <summary>The quantised image, with -1 for nodata, and room on the right for a vector to overshoot.</summary>
    private readonly Plane<int> levels;

    /// <param name="grey">Grey levels from 0 to 255.</param>
    /// <param name="count">How many levels to quantise them to.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CooccurrenceWindows(Plane<float> grey, int count)
    {
        this.count = count;
        levels = new Plane<int>(grey.Window with { Width = grey.Width + 2 * Vector<int>.Count }, -1);
        for (int y = grey.Window.Top; y < grey.Window.Bottom; y++)
        {
            for (int x = 0; x < grey.Width; x += Vector<int>.Count)
            {
                var values = Pixelwise.LoadPart(grey.Row(y)[x..]);
                (Vector.ConvertToInt32Native(values) * count >> 8 | Vector.AsVectorInt32(Vector.IsNaN(values)))
                    .CopyTo(levels.Row(y)[x..]);
            }
        }
    }

    /// <summary>Adds a share of each measure but entropy and ASM to its plane, by <see cref="GlcmMeasure"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddMoments(int side, Size offset, float share, BandStack totals)
    {
        var (window, box) = (totals.Window, PairBox(side, offset));
        int width = (window.Width + box.Width) / Vector<int>.Count * Vector<int>.Count + 2 * Vector<int>.Count;
        using var memory = new Pooled<int>(6 * width);
        memory.Span.Clear();
        fixed (int* columns = memory.Span)
        {
            for (int y = window.Top - box.Height + 1; y < window.Bottom; y++)
            {
                AddPairs(
                    new Point(window.X + box.X, y + box.Bottom - 1),
                    window.Width + box.Width - 1,
                    offset,
                    1,
                    columns,
                    width);
                if (y >= window.Top)
                {
                    FinishRow(y, box.Width, share, totals, columns, width);
                    AddPairs(
                        new Point(window.X + box.X, y + box.Top),
                        window.Width + box.Width - 1,
                        offset,
                        -1,
                        columns,
                        width);
                }
            }
        }
    }

    /// <summary>Adds a share of entropy and of ASM to their planes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddOrderliness(int side, Size offset, float share, BandStack totals)
    {
        var (window, box) = (totals.Window, PairBox(side, offset));
        var table = new TermTable(box.Width * box.Height);
        using var codes =
            Codes(
                new Rectangle(
                    window.X + box.X, window.Y + box.Y, window.Width + box.Width - 1, window.Height + box.Height - 1),
                offset);

        // A cell's counter starts at the part of the table that is for its kind: off the diagonal, on it, or nodata.
        int nodata = count * count;
        int[] counters = new int[nodata + 1];
        for (int level = 0; level < count; level++)
        {
            counters[level * (count + 1)] = table.Diagonal;
        }

        counters[nodata] = table.Nodata;
        (nint stride, int rows) = (codes.Width, box.Height);
        fixed (int* cells = counters, first = codes.Span)
        fixed (long* steps = table.Steps)
        {
            for (int y = 0; y < window.Height; y++)
            {
                int* top = first + y * stride;
                var entropy = totals[(int)GlcmMeasure.Entropy].Row(window.Y + y);
                var asm = totals[(int)GlcmMeasure.Asm].Row(window.Y + y);
                long total = 0;
                for (int x = 1 - box.Width; x < entropy.Length + box.Width - 1; x++)
                {
                    if (x < entropy.Length)
                    {
                        for (int* code =
                            top + x + box.Width - 1, end = code + rows * stride; code != end; code += stride)
                        {
                            total += steps[cells[*code]++];
                        }
                    }

                    if (x < 0)
                    {
                        continue;
                    }

                    if (x < entropy.Length)
                    {
                        var (disorder, energy) = table.Measures(total, missing: cells[nodata] - table.Nodata);
                        entropy[x] += share * disorder;
                        asm[x] += share * energy;
                    }

                    for (int* code = top + x, end = code + rows * stride; code != end; code += stride)
                    {
                        total -= steps[--cells[*code]];
                    }
                }
            }
        }
    }

    public void Dispose() => levels.Dispose();

    /// <summary>Where the first pixels of a window's pairs lie, from its centre.</summary>
    internal static Rectangle PairBox(int side, Size offset) => new(
        -side / 2 + Math.Max(0, -offset.Width),
        -side / 2 + Math.Max(0, -offset.Height),
        side - Math.Abs(offset.Width),
        side - Math.Abs(offset.Height));

    /// <summary>Adds a row's pairs to, or takes them from, the six sums of each column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddPairs(Point start, int length, Size offset, int sign, int* columns, int width)
    {
        ref int firsts = ref levels[start.X, start.Y];
        ref int seconds = ref levels[start.X + offset.Width, start.Y + offset.Height];
        for (int x = 0; x < length; x += Vector<int>.Count)
        {
            var (a, b) = (Vector.LoadUnsafe(ref firsts, (nuint)x), Vector.LoadUnsafe(ref seconds, (nuint)x));
            var weight = Vector.AndNot(Vector.Create(sign), (a | b) >> 31);
            var squared = (a - b) * (a - b);
            var homogeneity = Vector.Create(Homogeneous) / Vector.ConvertToSingle(squared + Vector<int>.One);
            Add(columns + x, weight);
            Add(columns + x + width, weight * (a + b));
            Add(columns + x + 2 * width, weight * (a * a + b * b));
            Add(columns + x + 3 * width, weight * squared);
            Add(columns + x + 4 * width, weight * Vector.Abs(a - b));
            Add(columns + x + 5 * width, weight * Vector.ConvertToInt32Native(Vector.Round(homogeneity)));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Add(int* sums, Vector<int> terms) => (Vector.Load(sums) + terms).Store(sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FinishRow(int y, int across, float share, BandStack totals, int* columns, int width)
    {
        for (int x = 0; x < totals.Window.Width; x += Vector<int>.Count)
        {
            Vector<int> pairs =
                default, sum = default, squares = default, contrast = default, distance = default, likeness = default;
            for (int* column = columns + x; column < columns + x + across; column++)
            {
                pairs += Vector.Load(column);
                sum += Vector.Load(column + width);
                squares += Vector.Load(column + 2 * width);
                contrast += Vector.Load(column + 3 * width);
                distance += Vector.Load(column + 4 * width);
                likeness += Vector.Load(column + 5 * width);
            }

            // Moments about the whole number nearest the mean are exact, and small enough for floats to finish.
            var none = Vector.Equals(pairs, Vector<int>.Zero);
            var each = Vector<float>.One / Vector.ConvertToSingle(pairs - none);
            var centre = Vector.ConditionalSelect(
                none,
                Vector.LoadUnsafe(ref levels[totals.Window.X + x, y]),
                Vector.ConvertToInt32Native(Vector.Round(Vector.ConvertToSingle(sum) * each * 0.5f)));
            var drift = Vector.ConvertToSingle(sum - 2 * pairs * centre) * each * 0.5f;
            var variance =
                Vector.ConvertToSingle(squares - 2 * centre * (sum - pairs * centre)) * each * 0.5f - drift * drift;
            var meanContrast = Vector.ConvertToSingle(contrast) * each;
            var homogeneity = Vector.ConvertToSingle(likeness) * each * (1 / Homogeneous);

            Add(
                totals,
                GlcmMeasure.Homogeneity,
                x,
                y,
                share * Vector.ConditionalSelect(none, Vector<float>.One, homogeneity));
            Add(totals, GlcmMeasure.Contrast, x, y, share * meanContrast);
            Add(totals, GlcmMeasure.Dissimilarity, x, y, share * Vector.ConvertToSingle(distance) * each);
            Add(totals, GlcmMeasure.Mean, x, y, share * (Vector.ConvertToSingle(centre) + drift));
            Add(totals, GlcmMeasure.Deviation, x, y, share * Vector.SquareRoot(variance));

            // In a symmetric matrix the contrast is twice the variance less twice the covariance.
            var correlation = Vector<float>.One - meanContrast / Vector.MaxNative(2 * variance, Vector.Create(1e-20f));
            Add(totals, GlcmMeasure.Correlation, x, y, share * correlation);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Add(BandStack totals, GlcmMeasure measure, int x, int y, Vector<float> values)
        {
            var rest = totals[(int)measure].Row(y)[x..];
            Pixelwise.StorePart(Pixelwise.LoadPart(rest) + values, rest);
        }
    }

    /// <summary>The cell of each pair, in the upper triangle of the matrix; one past the last for nodata.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Plane<int> Codes(Rectangle firsts, Size offset)
    {
        var codes = new Plane<int>(firsts with { Width = firsts.Width + Vector<int>.Count });
        for (int y = firsts.Top; y < firsts.Bottom; y++)
        {
            for (int x = firsts.Left; x < firsts.Right; x += Vector<int>.Count)
            {
                var (a, b) = (
                    Vector.LoadUnsafe(ref levels[x, y]),
                    Vector.LoadUnsafe(ref levels[x + offset.Width, y + offset.Height]));
                Vector.ConditionalSelect(
                    (a | b) >> 31, Vector.Create(count * count), Vector.Min(a, b) * count + Vector.Max(a, b))
                    .StoreUnsafe(ref codes[x, y]);
            }
        }

        return codes;
    }

    /// <summary>What one more pair in a cell adds to the sums of c² and of c ln c over the symmetric matrix.</summary>
    private sealed class TermTable
    {
        private readonly (double Log, double Inverse)[] entries;
        private readonly double unit;

        public TermTable(int pairs)
        {
            (Diagonal, Nodata) = (pairs + 1, 2 * pairs + 2);
            unit = (2 * pairs * Math.Log(2 * pairs) + 1) / (1L << 31);
            Steps = new long[3 * pairs + 3];
            entries = new (double, double)[pairs + 1];
            for (int held = 0; held < pairs; held++)
            {
                Steps[held] = 2 * (Term(held + 1) - Term(held));
                Steps[Diagonal + held] = Term(2 * held + 2) - Term(2 * held);
                entries[held] = (Math.Log(2 * (pairs - held)), 0.5 / (pairs - held));
            }
        }

        public long[] Steps { get; }

        public int Diagonal { get; }

        public int Nodata { get; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public (float Entropy, float Asm) Measures(long total, int missing)
        {
            var (log, inverse) = entries[missing];
            double entropy = double.MaxNative(0, log - (total >> SquareBits) * unit * inverse);
            return ((float)entropy, inverse == 0 ? 1 : (float)((total & int.MaxValue) * inverse * inverse));
        }

        private long Term(long cell) =>
            ((long)Math.Round(cell * Math.Log(Math.Max(1, cell)) / unit) << SquareBits) + cell * cell;
    }
}
