using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>The mean and variance of each band in square windows of odd sides.</summary>
/// <remarks>
/// These are the occurrence measures <c>E[x]</c> and <c>E[x²] - E[x]²</c> that Wen et al. (2016) compare with.
/// </remarks>
public sealed record Occurrence(IReadOnlyList<int> Windows) : ITexture
{
    public string Name => "occurrence";

    public int Halo => Windows.Max() / 2;

    public IEnumerable<string> FeatureNames(IReadOnlyList<string> bands) =>
        from side in Windows
        from band in bands
        from measure in (string[])["mean", "variance"]
        select $"occurrence {band} {measure} {side}";

    public IEnumerable<Plane<float>> Features(BandStack image, Rectangle window)
    {
        using var mean = new Plane<float>(window);
        using var variance = new Plane<float>(window);
        foreach (int side in Windows)
        {
            foreach (var band in image)
            {
                WindowMoments.Compute(band, WindowMoments.Around(side), mean, variance);
                yield return mean;
                yield return variance;
            }
        }
    }
}
