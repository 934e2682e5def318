using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Sharpness;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>Blurs the sharper date to the other's resolution, so that detail is not taken for change.</summary>
/// <param name="pixelRatio">How many times as wide the later file's pixels are as the earlier's.</param>
internal sealed class SharpnessMatching(ImagePair pair, double pixelRatio, Run run)
{
    /// <summary>Pixels count as larger from this many times as wide.</summary>
    private const double Larger = 1.4;

    /// <summary>
    /// How many times less power at the finest detail makes a date softer, if its file does not say so. Pixels twice
    /// as
    /// wide give about 40; focus, haze and speckle filters give up to 15.
    /// </summary>
    private const double LeastLoss = 22;

    /// <summary>Dates whose coarse detail correlates less may differ in it because the ground does.</summary>
    private const double LeastAgreement = 0.3;

    /// <summary>The deviation that averaging and then interpolating blur by, in the larger pixels.</summary>
    private const double BlurOfAPixel = 0.5;

    /// <summary>The same for pixels that were repeated instead.</summary>
    private const double BlurOfABlock = 0.41;

    /// <summary>
    /// Large pixels also fold finer detail into false patterns, which no blur of the other date can imitate. So both
    /// dates get a further blur, this many times the first. At one, up to 2% of an unchanged scene still showed.
    /// </summary>
    private const double CommonBlur = 1.5;

    /// <summary>A window measures a blur well if it is this many deviations wide.</summary>
    private const int DeviationsAWindow = 48;

    private const int WindowsASide = 4;

    /// <summary>How many times as wide the second's pixels are as the first's; one if that is unknown.</summary>
    public static double PixelRatio(RasterSource first, RasterSource second)
    {
        if (first.Grid.Transform is not { } one || second.Grid.Transform is not { } other)
        {
            return 1;
        }

        double? Metres(RasterSource date) => new GroundArea(date.Grid, steps: 2).PixelMetres;
        return (first.Grid.Crs == second.Grid.Crs ? null : Metres(second) / Metres(first))
            ?? Math.Sqrt(Math.Abs(other.Determinant / one.Determinant));
    }

    /// <summary>
    /// The dates on one grid, if the later has much smaller pixels. Each large pixel then becomes the mean of the
    /// small
    /// ones in it, as a sensor would see it; interpolation would leave the later date the softer.
    /// </summary>
    public static (RasterSource Before, RasterSource After) AverageIfFiner(
        RasterSource before, RasterSource after, double pixelRatio, Run run) =>
        pixelRatio <= 1 / Larger ? Alignment.Together(before, after, run, Resampling.Average) : (before, after);

    /// <param name="keep">Whether the user wants the dates as they are.</param>
    public ImagePair Apply(bool keep)
    {
        var found = Measure();
        run.Ignores.Unless(found is not null, "the dates are equally sharp", "keep_sharpness");
        if (found is not var (isLaterSofter, blur) || keep)
        {
            return pixelRatio <= 1 / Larger
                ? pair with { Sharpness = new Sharpness { Sharper = "after", Ratio = Math.Round(1 / pixelRatio, 2) } }
                : pair;
        }

        var laid = IsWorseForMoving(blur) ? pair.MovedBack() : pair;

        RasterSource Soften(RasterSource date, bool isLater) =>
            Blurred.Of(date, blur * (isLater == isLaterSofter ? CommonBlur : double.Hypot(1, CommonBlur)));
        var (sharper, softer) = isLaterSofter ? (pair.Before, pair.After) : (pair.After, pair.Before);
        double ratio = double.Hypot(1, blur / BlurOfAPixel);
        run.Warn(
            "SHARPNESS_MATCHED",
            $"{sharper} is about {ratio:0.#} times as sharp as {softer}, so it was blurred to match, and smaller "
            + "changes cannot be seen. Pass --keep-sharpness to compare them as they are.");
        return laid with
        {
            Before = Soften(laid.Before, isLater: false),
            After = Soften(laid.After, isLater: true),
            Unmoved = laid.Unmoved is var (unmoved, field) ? (Soften(unmoved, isLater: true), field) : null,
            Sharpness = new Sharpness
            {
                Sharper = isLaterSofter ? "before" : "after",
                Ratio = Math.Round(ratio, 2),
                Blur = Math.Round(blur, 3),
            },
        };
    }

    /// <summary>
    /// Registration goes by fine detail, so a soft date can mislead it by a part of its large pixel.
    /// </summary>
    private bool IsWorseForMoving(double blur)
    {
        if (pair is not { Unmoved.After: var unmoved, Registration: { } found }
            || double.Hypot(found.X, found.Y) > blur / BlurOfAPixel)
        {
            return false;
        }

        double Agreement(RasterSource later) => run
            .Map(
                new Looking(pair.Before with { AsBrightness = true }, later with { AsBrightness = true }, null),
                Windows(Math.Min(pair.Grid.Width, pair.Grid.Height) >= 128 ? 128 : 64))
            .OfType<Look>()
            .Select(look => look.Spectra.Agreement(finest: 1.5 / blur))
            .DefaultIfEmpty()
            .Average();
        return Agreement(unmoved) > Agreement(pair.After);
    }

    private (bool IsLaterSofter, double Blur)? Measure()
    {
        int room = Math.Min(pair.Grid.Width, pair.Grid.Height);
        int side = room >= 128 ? 128 : 64;
        var found = Measure(side);
        while (found?.Blur * DeviationsAWindow > side && 2 * side <= Math.Min(room, 1024))
        {
            found = Measure(side *= 2) ?? found;
        }

        return found;
    }

    private (bool IsLaterSofter, double Blur)? Measure(int side)
    {
        var task = new Looking(
            pair.Before with { AsBrightness = true },
            pair.After with { AsBrightness = true },
            pair.Unmoved is var (unmoved, _) ? unmoved with { AsBrightness = true } : null);
        Look[] looks = [.. run.Map(task, Windows(side)).OfType<Look>()];
        var later = looks.Length > 0 ? RelativeBlur.Of([.. looks.Select(look => look.Spectra)]) : null;
        if (later is null || later.Agreement < LeastAgreement)
        {
            return pixelRatio >= Larger ? (true, BlurOfAPixel * Math.Sqrt(pixelRatio * pixelRatio - 1)) : null;
        }

        double Blocks(Func<Look, double> date) => new Quantiles([.. looks.Select(look => (float)date(look))]).Median;
        var (first, second) = (Blocks(look => look.EarlierBlocks), Blocks(look => look.LaterBlocks));
        if (Math.Max(first / second, second / first) >= Larger)
        {
            return (second > first, BlurOfABlock * Math.Sqrt(Math.Abs(second * second - first * first)));
        }

        var earlier = RelativeBlur.Of([.. looks.Select(look => look.Spectra.Swap())]);
        return later.Loss >= LeastLoss || (later.Deviation > 0 && pixelRatio >= Larger) ? (true, later.Deviation)
            : earlier.Loss >= LeastLoss ? (false, earlier.Deviation)
            : null;
    }

    private IEnumerable<Rectangle> Windows(int side)
    {
        IEnumerable<int> Starts(int length)
        {
            int count = length < side ? 0 : Math.Min(WindowsASide, 2 * length / side - 1);
            return Enumerable.Range(0, count).Select(place => (int)((length - side) * (place + 0.5) / count));
        }

        return
            from y in Starts(pair.Grid.Height)
            from x in Starts(pair.Grid.Width)
            select new Rectangle(x, y, side, side);
    }

    /// <param name="EarlierBlocks">How many times the earlier date's pixels are repeated.</param>
    private sealed record Look(DetailSpectra Spectra, double EarlierBlocks, double LaterBlocks);

    /// <param name="Unmoved">The later date before registration smeared its blocks.</param>
    private sealed record Looking(RasterSource Before, RasterSource After, RasterSource? Unmoved) : ITileTask<Look?>
    {
        public Look? Run(Rectangle window, TileContext context)
        {
            using var both = context.ReadPair(Before, After, window);
            using var unmoved = Unmoved is null ? null : context.ReadPlane(Unmoved, window);
            return DetailSpectra.Of(both.First, both.Second) is { } spectra
                ? new Look(spectra, RepeatedPixels.Factor(both.First), RepeatedPixels.Factor(unmoved ?? both.Second))
                : null;
        }
    }
}
