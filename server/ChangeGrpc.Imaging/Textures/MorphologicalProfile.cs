using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>
/// Openings and closings by reconstruction with discs (Pesaresi and Benediktsson 2001), in grey levels.
/// </summary>
/// <remarks>
/// <code>
/// openingᵣ = the reconstruction, under the image, of its erosion by the disc of radius r
/// DMPᵣ     = |openingᵣ - the opening by the disc before it|
/// </code>
/// Closings are the same with dark and bright exchanged.
/// </remarks>
/// <param name="Radii">Ascending.</param>
/// <param name="Reach">A region that is longer than this always stays, as in <see cref="AttributeProfile"/>.</param>
/// <param name="IsDifferential">Whether a feature is what its disc removes beyond the disc before it.</param>
public sealed record MorphologicalProfile(GreyScale Grey, IReadOnlyList<int> Radii, int Reach, bool IsDifferential)
    : ITexture
{
    public string Name => IsDifferential ? "dmp" : "mp";

    public int Halo => Reach + Radii[^1];

    public double? UnitLength(int bands) => Math.Sqrt(IsDifferential ? 1 : 2 * Radii.Count) / Grey.Step;

    public IEnumerable<string> FeatureNames(IReadOnlyList<string> bands) =>
        from operation in (string[])["opening", "closing"]
        from radius in Radii
        select $"{Name} {operation} {radius}";

    public IEnumerable<Plane<float>> Features(BandStack image, Rectangle window)
    {
        using var levels = Grey.Levels(image, Rectangle.Inflate(window, Halo, Halo));
        using var filtered = new Plane<float>(window);
        foreach (var polarity in (Polarity[])[Polarity.Bright, Polarity.Dark])
        {
            using var reconstruction = new Reconstruction(levels, window, Reach, polarity);
            using var previous = levels.Crop(window);
            foreach (int radius in Radii)
            {
                using var eroded = Erosion.ByDisc(reconstruction.Heights, radius);
                reconstruction.From(eroded, filtered);
                if (!IsDifferential)
                {
                    yield return filtered;
                    continue;
                }

                using var removed = polarity == Polarity.Bright
                    ? Arithmetic.Difference(filtered, previous)
                    : Arithmetic.Difference(previous, filtered);
                filtered.CopyTo(previous);
                yield return removed;
            }
        }
    }
}
