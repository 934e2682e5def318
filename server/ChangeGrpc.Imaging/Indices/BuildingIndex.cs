using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Indices;

/// <summary>
/// The morphological building index (Huang and Zhang 2011), as equations 1 to 3 of Wen et al. (2016).
/// </summary>
/// <remarks>
/// <code>
/// MBI = Σ over directions (opening by Shortest - opening by Longest) / (directions × Scales)
/// </code>
/// A white top-hat by reconstruction grows with its line, so the sum of its differences over the scales is the opening
/// by the shortest line less that by the longest. A bright region whose bounding box is longer than the reach counts
/// as holding every line, which makes the index exact in any tiling.
/// </remarks>
/// <param name="Shortest">In pixels; odd.</param>
/// <param name="Longest">In pixels; odd.</param>
public sealed record BuildingIndex(int Shortest, int Longest, int Scales, int Reach)
{
    private static readonly Size[] Directions = [new(1, 0), new(1, 1), new(0, 1), new(-1, 1)];

    public int Halo => Reach + Longest / 2;

    /// <param name="levels">The brightness as grey levels, over the window and the halo.</param>
    public Plane<float> Compute(Plane<float> levels, Rectangle window)
    {
        var index = new Plane<float>(window, 0);
        using var opened = new Plane<float>(window);
        using var reconstruction = new Reconstruction(levels, window, Reach, Polarity.Bright);
        foreach (var direction in Directions)
        {
            foreach (var (length, sign) in ((int, int)[])[(Shortest, 1), (Longest, -1)])
            {
                using var eroded = Erosion.ByLine(reconstruction.Heights, direction, length);
                reconstruction.From(eroded, opened);
                Arithmetic.AddScaled(index.Span, opened.Span, sign, index.Span);
            }
        }

        Arithmetic.Divide(index.Span, Directions.Length * Scales);
        return index;
    }
}
