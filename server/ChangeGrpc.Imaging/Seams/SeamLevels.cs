using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Seams;

/// <summary>Gives the smaller side of a seam the brightness of the larger, in the date that has the seam.</summary>
/// <remarks>
/// Strips on its two sides show nearly the same ground, and the other date tells how they differ anyway. So only the
/// step at the seam is taken away, and no difference between the two parts of the scene as wholes.
/// </remarks>
/// <param name="IsBeyond">Whether the side that is mapped is the one beyond the seam.</param>
/// <param name="Maps">For each band.</param>
public sealed record SeamLevels(Seam Seam, bool IsLater, bool IsBeyond, LinearMap[] Maps)
{
    /// <summary>In logarithms. Light scales all bands much alike, as fire, harvest and water do not.</summary>
    private const double MostTint = 0.25;

    /// <summary>If the other date has more than this share of the step, it is a border on the ground.</summary>
    private const double MostShared = 0.5;

    /// <summary>In logarithms: how far the strips' contrast may differ by chance. The rest is haze.</summary>
    private const double ChanceContrast = 0.1;

    /// <summary>Null if the step is not one of light in one date.</summary>
    /// <param name="stretches">Of all the seam's rows, in order.</param>
    public static SeamLevels? Fit(Seam rough, IReadOnlyList<SeamStretch> stretches, Size scene)
    {
        var seam = rough with { Places = [.. stretches.SelectMany(stretch => stretch.Places)] };
        int across = seam.IsHorizontal ? scene.Height : scene.Width, bands = stretches[0].Near.Length / 2;
        bool isBeyond = seam.Places.Average(place => Math.Clamp(place, 0, across)) > across / 2.0;
        float[][] Strips(bool beyond) =>
        [
            .. Enumerable.Range(0, 2 * bands).Select(
                band => stretches.SelectMany(stretch => (beyond ? stretch.Far : stretch.Near)[band]).ToArray()),
        ];
        (float[][] moved, float[][] kept) = (Strips(isBeyond), Strips(!isBeyond));
        float[][] steps = [.. moved.Zip(kept, (one, other) => one.Zip(other, (a, b) => MathF.Log(a / b)).ToArray())];
        double earlier = Math.Abs(steps[..bands].Average(SeamSteps.Median));
        double later = Math.Abs(steps[bands..].Average(SeamSteps.Median));
        (int own, int other) = later > earlier ? (bands, 0) : (0, bands);
        float[] levels =
        [
            .. Enumerable.Range(0, bands).Select(
                band => SeamSteps.Median(steps[own + band].Zip(steps[other + band], (all, ground) => all - ground))),
        ];
        float step = Math.Abs(levels.Average());
        if (!levels.All(float.IsFinite) || levels.Max() - levels.Min() > MostTint
            || step > SeamSearch.MostStep || Math.Min(earlier, later) > MostShared * step)
        {
            return null;
        }

        double Contrast(int band) => Math.Log(Valid(moved[band]).Deviation / Valid(kept[band]).Deviation);
        return new SeamLevels(seam, later > earlier, isBeyond, [.. levels.Select((level, band) =>
        {
            double haze = Contrast(own + band) - Contrast(other + band) - level;
            haze = double.IsFinite(haze) ? haze - Math.Clamp(haze, -ChanceContrast, ChanceContrast) : 0;
            double gain = Math.Exp(level + Math.Clamp(haze, -Math.Abs(level), Math.Abs(level)));
            double middle = Valid(moved[own + band]).Median;
            return new LinearMap(middle - gain * middle / Math.Exp(level), gain);
        })]);
    }

    /// <summary>The same for some of the bands, in pixels so many times as wide.</summary>
    public SeamLevels Shrunk(int factor, IEnumerable<int> bands) => this with
    {
        Seam = Seam with
        {
            Places = [.. Seam.Places.Chunk(factor).Select(places => (int)Math.Round(places.Average() / factor))],
        },
        Maps = [.. bands.Select(band => Maps[band])],
    };

    /// <summary>Maps the part of a band that lies on the smaller side.</summary>
    public void Apply(Plane<float> plane, int band)
    {
        var window = plane.Window;
        var (first, end) = Seam.IsHorizontal ? (window.Left, window.Right) : (window.Top, window.Bottom);
        int last = Seam.Places.Length - 1;
        int[] places = [.. Enumerable.Range(first, end - first).Select(at => Seam.Places[Math.Clamp(at, 0, last)])];
        var (least, most) = (places.Min(), places.Max());
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var row = plane.Row(y);
            if (!Seam.IsHorizontal)
            {
                int split = Math.Clamp(places[y - first] - window.Left, 0, row.Length);
                Maps[band].Apply(IsBeyond ? row[split..] : row[..split]);
            }
            else if (IsBeyond ? y >= least : y < most)
            {
                MapRuns(row, y, places, Maps[band]);
            }
        }
    }

    private static Quantiles Valid(float[] values) => new([.. values.Where(float.IsFinite)]);

    /// <summary>Maps each run of a row that lies on the smaller side of a horizontal seam.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MapRuns(Span<float> row, int y, ReadOnlySpan<int> places, LinearMap map)
    {
        var (low, high) = IsBeyond ? (int.MinValue, y) : (y + 1, int.MaxValue);
        while (places.IndexOfAnyInRange(low, high) is >= 0 and var start)
        {
            int length = places[start..].IndexOfAnyExceptInRange(low, high) is >= 0 and var run
                ? run
                : places.Length - start;
            map.Apply(row.Slice(start, length));
            row = row[(start + length)..];
            places = places[(start + length)..];
        }
    }
}
