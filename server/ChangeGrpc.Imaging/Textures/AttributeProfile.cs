using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>The attribute profile of the brightness by standard deviation (Dalla Mura et al. 2010).</summary>
/// <remarks>
/// A thinning levels each bright region whose grey levels deviate by less than a threshold down to its surroundings; a
/// thickening fills the dark ones. A region whose bounding box is longer than <paramref name="Reach"/> always stays.
/// That makes the result exact in any tiling: a region that leaves the halo is known to be too long. Features are grey
/// levels.
/// </remarks>
public sealed record AttributeProfile(GreyScale Grey, IReadOnlyList<double> Deviations, int Reach) : ITexture
{
    public string Name => "ap";

    public int Halo => Reach;

    public bool IsLinear => false;

    public double UnitLength(int bands) => Math.Sqrt(2 * Deviations.Count) / Grey.Step;

    public IEnumerable<string> FeatureNames(IReadOnlyList<string> bands) =>
        from filter in (string[])["thinning", "thickening"]
        from deviation in Deviations
        select FormattableString.Invariant($"ap deviation {filter} {deviation}");

    public IEnumerable<Plane<float>> Features(BandStack image, Rectangle window)
    {
        using var brightness = image.Mean();
        using var near = brightness.Crop(Rectangle.Inflate(window, Halo, Halo));
        using var levels = Grey.Quantize(near);
        using var feature = new Plane<float>(window);
        foreach (var polarity in (Polarity[])[Polarity.Bright, Polarity.Dark])
        {
            using var tree = ComponentTree.Build(levels, polarity);
            using var attributes = new ComponentAttributes(tree);
            foreach (double deviation in Deviations)
            {
                tree.Filter(attributes.Survivors(deviation, Reach), feature);
                yield return feature;
            }
        }
    }
}
