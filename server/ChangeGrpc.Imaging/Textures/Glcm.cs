using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>Grey-level co-occurrence measures of the brightness (Haralick, Shanmugam and Dinstein 1973).</summary>
/// <remarks>
/// <code>
/// homogeneity = Σ P / (1 + (i - j)²)    contrast    = Σ P (i - j)²         dissimilarity = Σ P |i - j|
/// mean μ      = Σ P i                   deviation   = √Σ P (i - μ)²        entropy       = -Σ P ln P
/// ASM         = Σ P²                    correlation = Σ P (i - μ) (j - μ) / deviation², or 1 where flat
/// </code>
/// P is the share of pairs that have the levels i and j.
/// The matrix is symmetric and normalised, and counts the pairs whose pixels are both valid and inside the window. A
/// feature is the mean of a measure over the directions. A window with no pair counts as flat.
/// </remarks>
/// <param name="Directions">In degrees, anticlockwise from the rows: 45 is up and to the right.</param>
public sealed record Glcm(
    GreyScale Grey,
    int Levels,
    IReadOnlyList<GlcmWindow> Windows,
    IReadOnlyList<int> Directions,
    IReadOnlyList<GlcmMeasure> Measures) : ITexture
{
    public string Name => "glcm";

    public int Halo => Windows.Max(window => window.Side) / 2;

    public IEnumerable<string> FeatureNames(IReadOnlyList<string> bands) =>
        from window in Windows
        from measure in Measures
        select $"glcm {measure} {window.Side}{(window.Step > 1 ? $" step {window.Step}" : "")}".ToLowerInvariant();

    public IEnumerable<Plane<float>> Features(BandStack image, Rectangle window)
    {
        using var grey = Grey.Levels(image, Rectangle.Inflate(window, Halo, Halo));
        using var matrices = new CooccurrenceWindows(grey, Levels);
        using var totals = new BandStack(Enum.GetValues<GlcmMeasure>().Select(_ => new Plane<float>(window)));
        foreach (var (side, step) in Windows)
        {
            foreach (var total in totals)
            {
                total.Span.Clear();
            }

            foreach (int direction in Directions)
            {
                var offset = Offset(direction, step);
                matrices.AddMoments(side, offset, 1f / Directions.Count, totals);
                if (Measures.Contains(GlcmMeasure.Entropy) || Measures.Contains(GlcmMeasure.Asm))
                {
                    matrices.AddOrderliness(side, offset, 1f / Directions.Count, totals);
                }
            }

            foreach (var measure in Measures)
            {
                yield return totals[(int)measure];
            }
        }
    }

    /// <summary>From the first pixel of a pair to the second.</summary>
    internal static Size Offset(int direction, int step)
    {
        var (sin, cos) = double.SinCosPi(direction / 180.0);
        double scale = step / Math.Max(Math.Abs(sin), Math.Abs(cos));
        return new Size((int)Math.Round(cos * scale), (int)Math.Round(-sin * scale));
    }
}
