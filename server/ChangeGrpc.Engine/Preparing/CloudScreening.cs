using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Masking;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>Leaves out the clouds and shadows of each date of a pair that came with no mask.</summary>
internal static class CloudScreening
{
    /// <summary>The code of the warning that a date is all cloud.</summary>
    public const string Overcast = "OVERCAST";

    /// <summary>A smaller image has too little ground to say what is usual.</summary>
    private const int LeastSide = 64;

    /// <summary>The share of the scene from which what is left says little about it.</summary>
    private const double Mostly = 0.6;

    public static ImagePair Apply(ImagePair pair, Run run)
    {
        pair = Screen(pair, run);

        // The reduced dates are far larger than any tile, and would add to the peak of the passes that follow.
        PixelPool.Trim();
        return pair;
    }

    /// <summary>
    /// One date without its clouds, found against another on its grid. It stays as it is if it has a mask.
    /// </summary>
    public static RasterSource Apply(RasterSource date, RasterSource other, Run run)
    {
        // The other counts as masked, so that it is not searched.
        var pair = new ImagePair(other, date) { Masks = [new DateMask(new(other, MaskReason.Given), IsLater: false)] };
        return date.Masks.Any(IsOfClouds) ? date : Apply(pair, run).After;
    }

    private static bool IsOfClouds(SourceMask mask) => mask.Reason is MaskReason.Given or MaskReason.ProviderMask;

    private static ImagePair Screen(ImagePair pair, Run run)
    {
        bool[] unmasked = [.. ((bool[])[false, true]).Where(isLater => !HasMask(pair, isLater))];
        if (unmasked.Length == 0 || Math.Min(pair.Grid.Width, pair.Grid.Height) < LeastSide)
        {
            return pair;
        }

        // Cloud brightens the visible bands over any ground. The near infrared tells it from water, and shows shadows.
        int planes = pair.BandNames.Count;
        int[] visible = [.. BandRoles.Colors.Append("pan").Select(pair.Before.Place).Where(place => place >= 0)];
        int[] hazy = visible.Length > 0 ? visible : [.. Enumerable.Range(0, Math.Min(3, planes))];
        int infrared = pair.Before.Has(BandRoles.Nir) ? pair.Before.Place(BandRoles.Nir) : Math.Min(3, planes - 1);
        var overview = PairOverview.Of(pair, [.. hazy, infrared], run);

        // These are not disposed, as the pool would keep planes of a size that nothing else asks for.
        var (before, after) = (Read(overview.Before, run), Read(overview.After, run));
        Nodata.Share([.. before, .. after]);
        var search = new CloudSearch(before, after, [.. hazy.Select(band => overview.Bands.ToList().IndexOf(band))])
        {
            PixelMetres = new GroundArea(pair.Grid, steps: 2).PixelMetres * overview.Factor,

            // A lone band may be heights, heat or an index, in which a soft bright patch is the very change.
            NeedsShadows = planes < 3 && visible.Length == 0,
        };
        int valid = PixelSet.Between(before[0].Span, before.Window.Size, float.MinValue).Count;
        pair = pair with { Overview = overview };
        foreach (bool isLater in unmasked)
        {
            var date = isLater ? pair.After : pair.Before;
            if (isLater ? search.IsOvercast.After : search.IsOvercast.Before)
            {
                run.Doubt(
                    Overcast,
                    $"{date} seems to be all cloud, so this result should not be trusted.",
                    "It is bright and smooth, and shows none of the other image's ground. Choose another date.");
            }
            else if (search.Find(isLater) is { } cover)
            {
                Warn(date, (double)cover.Clouds.Count / valid, (double)cover.Shadows.Count / valid, run);
                pair = LeaveOut(pair, cover.Clouds, MaskReason.FoundCloud, isLater, run);
                pair = LeaveOut(pair, cover.Shadows, MaskReason.FoundShadow, isLater, run);
            }
        }

        return pair;
    }

    private static bool HasMask(ImagePair pair, bool isLater) =>
        pair.Masks.Any(each => each.IsLater == isLater && IsOfClouds(each.Mask));

    private static BandStack Read(RasterSource date, Run run)
    {
        var task = new ShrinkTask(date, 1, AsFlags: false);
        return task.Gather(date.Grid.Bounds, parts => run.Map(new ReadTask([date]), parts));
    }

    private static ImagePair LeaveOut(ImagePair pair, PixelSet cells, MaskReason reason, bool isLater, Run run) =>
        cells.Count == 0 ? pair : pair.Without(
            new SourceMask(CellMarks.Of(cells, pair.Overview!.Factor, pair.Before, run), reason), isLater);

    private static void Warn(RasterSource date, double clouds, double shadows, Run run)
    {
        string found = $"Clouds were found over {Words.Share(clouds)} of {date}"
            + (shadows > 0 ? $" and their shadows over {Words.Share(shadows)}" : "")
            + ", and were left out. Pass --keep-clouds to keep them, or give the provider's mask.";
        if (clouds + shadows >= Mostly)
        {
            run.Doubt("CLOUDS_FOUND", "Most of the ground is under cloud.", found);
        }
        else
        {
            run.Warn("CLOUDS_FOUND", found);
        }
    }
}
