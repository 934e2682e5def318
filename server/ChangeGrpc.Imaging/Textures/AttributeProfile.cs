using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>The attribute profile of the brightness (Dalla Mura et al. 2010).</summary>
/// <remarks>
/// <code>
/// thinning(p) = the highest t at which p's region of {level ≥ t} has a measure of at least the threshold
/// </code>
/// A thinning levels each bright region that fails a filter down to its surroundings; a thickening fills the dark
/// ones. A region whose bounding box is longer than <paramref name="Reach"/> always stays. That makes the result exact
/// in any tiling: a region that leaves the halo is known to be too long. Features are grey levels.
/// </remarks>
public sealed record AttributeProfile(GreyScale Grey, IReadOnlyList<AttributeFilter> Filters, int Reach) : ITexture
{
    public string Name => "ap";

    public int Halo => Reach;

    public double? UnitLength(int bands) => Math.Sqrt(2 * Filters.Count) / Grey.Step;

    public IEnumerable<string> FeatureNames(IReadOnlyList<string> bands) =>
        from operation in (string[])["thinning", "thickening"]
        from filter in Filters
        select FormattableString.Invariant($"ap {filter.Measure} {operation} {filter.Threshold}").ToLowerInvariant();

    public IEnumerable<Plane<float>> Features(BandStack image, Rectangle window)
    {
        using var levels = Grey.Levels(image, Rectangle.Inflate(window, Halo, Halo));
        using var feature = new Plane<float>(window);
        foreach (var polarity in (Polarity[])[Polarity.Bright, Polarity.Dark])
        {
            using var tree = ComponentTree.Build(levels, polarity);
            using var attributes = new ComponentAttributes(tree, Reach);
            foreach (var (measure, threshold) in Filters)
            {
                tree.Filter(attributes.AtLeast(measure, threshold), feature);
                yield return feature;
            }
        }
    }
}
