using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Imaging.Masking;

/// <summary>Finds clouds and their shadows at one date, in any units, by setting it against the other.</summary>
/// <remarks>
/// A cloud is far brighter than usual ground and than the other date, but so is a new roof or a cleared field. A patch
/// must also prove itself: by a smooth inside and a wide, soft edge, or by a shadow of its own shape that lies where
/// those of the others do. What is in doubt stays in, as hiding a change is worse than showing a cloud.
/// </remarks>
public sealed class CloudSearch
{
    /// <summary>An edge of so many pixels is wider than roofs and fields have, and proves a large patch.</summary>
    private const float Soft = 5;

    /// <summary>Enough for a patch in a sky that other clouds proved.</summary>
    private const float Softish = 3;

    /// <summary>In metres: buildings throw no shadow so far.</summary>
    private const double BeyondBuildings = 150;

    /// <summary>Fine detail as a share of the height. Towns, tilled fields and radar speckle have more.</summary>
    private const float Smooth = 0.03f;

    /// <summary>The edges of roofs and fields are squarer than this.</summary>
    private const float Square = 0.4f;

    /// <summary>No cloud is squarer than this.</summary>
    private const float Boxlike = 0.65f;

    /// <summary>In deviations: the height that a patch needs if it has no shadow to show.</summary>
    private const float High = 3;

    /// <summary>Among smaller patches, some are soft by chance.</summary>
    private const int Large = 600;

    /// <summary>The share of the scene under which the proof is taken for chance too.</summary>
    private const double LeastShare = 0.001;

    /// <summary>So many shadows at one step are no chance.</summary>
    private const int SeveralShadows = 3;

    /// <summary>So many show what this sky's clouds look like; a patch like them needs no shadow.</summary>
    private const int ManyShadows = 8;

    /// <summary>The share by which its brightness may differ from theirs.</summary>
    private const float TwinLevels = 0.15f;

    /// <summary>The match that fewer shadows need, as one shape fits some dark ground at some step.</summary>
    private const float CloseMatch = 0.55f;

    /// <summary>The match with which even one large patch proves itself.</summary>
    private const float ExactMatch = 0.7f;

    /// <summary>In pixels: a bright speck this near to a cloud is a part of it.</summary>
    private const int Fraying = 4;

    private readonly BandStack before;
    private readonly BandStack after;
    private readonly IReadOnlyList<int> hazy;
    private readonly ClearGround? ground;

    /// <param name="before">Is turned into standard scores, in place.</param>
    /// <param name="after">The same bands on the same window, and likewise.</param>
    /// <param name="hazy">The bands that cloud is sure to brighten: the visible ones, where those are known.</param>
    public CloudSearch(BandStack before, BandStack after, IReadOnlyList<int> hazy)
    {
        (this.before, this.after, this.hazy) = (before, after, hazy);
        ground = ClearGround.Fit(before, after, hazy);
        if (ground is null)
        {
            return;
        }

        IsOvercast = ground.SharedDetail < Overcast.MostSharedDetail
            ? (Overcast.Hides(before, after, hazy), Overcast.Hides(after, before, hazy))
            : default;
        foreach (var (band, usual) in before.Concat(after).Zip(ground.Before.Concat(ground.After)))
        {
            usual.Apply(band.Span);
        }
    }

    /// <summary>The size of a pixel on the ground, if it is known.</summary>
    public double? PixelMetres { get; init; }

    /// <summary>Whether a soft edge is not proof enough, as in bands that may not be light at all.</summary>
    public bool NeedsShadows { get; init; }

    /// <summary>
    /// Whether a date seems to be cloud from edge to edge, which leaves no ground to set it against.
    /// </summary>
    public (bool Before, bool After) IsOvercast { get; }

    /// <summary>The cover of one date; null if it has no cloud.</summary>
    public CloudCover? Find(bool isLater)
    {
        if (ground is null)
        {
            return null;
        }

        using var contrast = isLater ? new DateContrast(after, before, hazy) : new DateContrast(before, after, hazy);
        var patches = contrast.Patches(ground.Blur);
        var likely = patches.FindAll(patch => patch is { Roughness: <= Smooth, Squareness: <= Square });
        double least = LeastShare * contrast.Valid.Count;
        var soft = likely.FindAll(patch => patch is { EdgeWidth: >= Soft, Height: >= High, Pixels.Length: >= Large });
        soft = Area(soft) >= least && !NeedsShadows ? soft : [];
        if (soft.Count == 0 && Area(likely) < Math.Max(1, least))
        {
            return null;
        }

        var dark = contrast.Shade();
        var casting = new ShadowCasting(dark, contrast.Valid.Except(Together(patches, contrast.Size).Grow(1)));
        var step = StepToShadows(likely, casting, contrast.Size, isCloudy: soft.Count > 0);
        var shadowed = step is { } common ? likely.FindAll(patch => HasShadow(patch, casting, common)) : [];
        if (soft.Count == 0 && Area(shadowed) < least)
        {
            return null;
        }

        List<BrightPatch> proven = [.. soft.Union(shadowed)];
        float Usual(Func<BrightPatch, float> figure) => new Quantiles([.. proven.Select(figure)]).Median;
        var (level, height, roughness) = (Usual(p => p.Level), Usual(p => p.Height), Usual(p => p.Roughness));
        bool IsTwin(BrightPatch patch) => shadowed.Count >= ManyShadows
            && Math.Abs(patch.Level / level - 1) <= TwinLevels && patch.Roughness <= 2 * roughness;
        bool HidesItsShadow(BrightPatch patch) =>
            shadowed.Count >= SeveralShadows && float.IsNaN(casting.Match(patch.Pixels, step!.Value));
        var alike = likely.Where(patch => IsTwin(patch) || (patch.Height >= height / 2 && patch.EdgeWidth >= Softish));

        // A small cloud is mostly edge, and so seems rough; and some are a little square by chance.
        var doubtful = patches.Where(patch => step is not null && patch.Height >= height / 2
            && (HidesItsShadow(patch) ? patch.Squareness <= Boxlike : HasShadow(patch, casting, step.Value, Boxlike)));
        List<BrightPatch> clouds = [.. proven.Union(alike).Union(doubtful)];

        var cover = WithFringes(clouds, contrast.Veil(height));
        if (step is not { } sun)
        {
            return new CloudCover(cover, new PixelSet(cover.Size));
        }

        var shadows = Shadows(clouds, casting, sun, dark);
        if (shadowed.Count >= SeveralShadows)
        {
            var puffs = Puffs(contrast, casting, sun, shadowed, cover, height).Grow(1);
            shadows = shadows.Union(PixelSet.Of(casting.Cast(puffs.Pixels(), sun), cover.Size));
            cover = cover.Union(puffs);
        }

        return new CloudCover(cover, shadows.Except(cover));
    }

    /// <summary>The specks that are clouds: those that darken the ground a step away as the proven ones do.</summary>
    private static PixelSet Puffs(
        DateContrast contrast,
        ShadowCasting casting,
        Size step,
        List<BrightPatch> proven,
        PixelSet cover,
        float height)
    {
        // Half of what a speck so bright should cast, since the ground's own change adds to it or takes from it.
        const float LeastDepth = 0.5f;

        // In deviations: less is usual between any two dates.
        const float LeastDarkening = 0.3f;
        var open = contrast.Valid.Except(cover);
        float Depth(int[] pixels) => casting.Cast(pixels, step).Where(pixel => open[pixel]).ToArray() is [_, ..] cast
            ? contrast.Darkening(cast) / contrast.Rise(pixels)
            : float.NaN;
        float[] depths = [.. proven.Select(patch => Depth(patch.Pixels)).Where(float.IsFinite).DefaultIfEmpty()];
        float least = LeastDepth * new Quantiles(depths).Median;

        // Clouds also fray into specks, whose shadows fall on the cloud or among its own.
        var beside = cover.Grow(Fraying);
        bool CastsShadow(int[] speck) => Depth(speck) is var depth && float.IsNaN(depth)
            ? contrast.Rise(speck) >= height / 3
            : depth >= least && depth * contrast.Rise(speck) >= LeastDarkening;
        var puffs = contrast.Specks(height, cover)
            .Where(speck => Array.Exists(speck, pixel => beside[pixel]) || CastsShadow(speck));
        return PixelSet.Of(puffs.SelectMany(speck => speck), cover.Size);
    }

    private static int Area(List<BrightPatch> patches) => patches.Sum(patch => patch.Pixels.Length);

    private static PixelSet Together(IEnumerable<BrightPatch> patches, Size size) =>
        PixelSet.Of(patches.SelectMany(patch => patch.Pixels), size);

    /// <summary>
    /// The hearts of clouds with the veil around them, and a margin for what is too faint to find. Both are wider for
    /// softer edges.
    /// </summary>
    private static PixelSet WithFringes(List<BrightPatch> clouds, PixelSet veil)
    {
        const int FringeInEdges = 10;
        var cover = new PixelSet(veil.Size);
        foreach (var alike in clouds.GroupBy(cloud => (int)Math.Clamp(Math.Log2(cloud.EdgeWidth), 0, 4)))
        {
            int margin = 1 + alike.Key;
            var fringed = Together(alike, veil.Size).Spread(veil, FringeInEdges << alike.Key);
            cover = cover.Union(fringed.Grow(2 * margin).Shrink(margin));
        }

        return cover;
    }

    private static PixelSet Shadows(List<BrightPatch> clouds, ShadowCasting casting, Size step, PixelSet dark)
    {
        // The spreading is short, so that a flood which a shadow touches stays in.
        const int Slack = 6;
        var cast = PixelSet.Of(
            clouds.SelectMany(cloud => casting.Cast(cloud.Pixels, casting.StepOf(cloud.Pixels, step))), dark.Size);
        return cast.Intersect(dark.Grow(Slack)).Spread(dark, Slack).Grow(1);
    }

    /// <summary>The step from the clouds to their shadows; null if none is proven.</summary>
    /// <param name="isCloudy">Whether some of the patches are already known to be clouds.</param>
    private Size? StepToShadows(List<BrightPatch> likely, ShadowCasting casting, Size size, bool isCloudy)
    {
        // A few clouds among many bright fields match only on their own, and they are the smoothest.
        var smoothest = likely.FindAll(patch => patch.Roughness <= Smooth / 3);
        foreach (var patches in new[] { likely, smoothest }.DistinctBy(each => each.Count))
        {
            if (patches.Count == 0 || casting.CommonStep(Together(patches, size)) is not var (step, match))
            {
                continue;
            }

            // The shadow of a tank or a tower is joined to it.
            var apart = likely.FindAll(patch => HasShadow(patch, casting, step)
                && (IsFar(step) || patch.EdgeWidth >= Softish || patch.Diameter <= Length(step)));
            if (apart.Count >= SeveralShadows || (isCloudy && match >= CloseMatch)
                || (Area(apart) >= Large && match >= ExactMatch))
            {
                return step;
            }
        }

        return null;
    }

    private static double Length(Size step) => double.Hypot(step.Width, step.Height);

    private bool IsFar(Size step) => Length(step) * PixelMetres >= BeyondBuildings;

    private bool HasShadow(BrightPatch patch, ShadowCasting casting, Size step, float squarest = Square) =>
        (IsFar(step) || patch.Squareness <= squarest)
        && casting.Match(patch.Pixels, step) >= ShadowCasting.Convincing;
}
