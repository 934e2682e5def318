using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Buildings;

/// <summary>Roofs that one date has and another has not, as whole objects. From 1 up a pixel is of one.</summary>
/// <remarks>
/// Each of the <see cref="RoofCandidates"/> is judged by its <see cref="RoofSigns"/>, and a pixel takes the best
/// that holds it. No footprint is longer than the reach, so the result is exact with the halo, in any tiling.
/// </remarks>
/// <param name="Metres">The size of a pixel.</param>
/// <param name="LeastArea">Of a roof, in square metres.</param>
public sealed record RoofChange(double Metres, double LeastArea)
{
    /// <summary>In pixels: the longest roof. Longer ones are for a search in coarser pixels.</summary>
    public const int Reach = 128;

    /// <summary>In metres: half the width of a path, and how far a house leans between two views.</summary>
    private const double Slack = 1.5;

    /// <summary>Fewer pixels have no shape.</summary>
    private const int FewestPixels = 16;

    /// <summary>The likeness that is worth 1 in the result.</summary>
    private const float Unit = 2;

    /// <summary>Persistence of this much outweighs any likeness, since a clear roof is no newer for that.</summary>
    private const float Sure = 3;

    /// <summary>A footprint with this share under better ones inside its bounds only adds a fringe to them.</summary>
    /// <remarks>Half of it is enough under those that are better by 1.</remarks>
    private const double Covered = 0.7;

    /// <summary>What the bands must cover around a window.</summary>
    public int Halo => Reach + 2 * Footprint.Margin + Margin;

    /// <summary>What they must cover around a roof, even if that is outside the scene.</summary>
    public int Margin => Footprint.Margin + Candidates.Halo + RoofImage.Halo;

    private int Radius => Math.Clamp((int)Math.Round(Slack / Metres), 1, 3);

    private RoofCandidates Candidates =>
        new(Radius, Math.Max((int)(LeastArea / Metres / Metres), FewestPixels), Reach);

    /// <summary>For each direction, how much more shadow an image's likely roofs have there than opposite.</summary>
    public double[] ShadowVotes(RoofImage image)
    {
        double[] votes = new double[RoofSigns.DirectionCount];
        foreach (var signs in Candidates.Find(image).Select(footprint => new RoofSigns(footprint, image)))
        {
            for (int direction = 0, half = votes.Length / 2; direction < half; direction++)
            {
                votes[direction] += signs.Weight * (signs.Shade(direction) - signs.Shade(direction + half));
                votes[direction + half] = -votes[direction];
            }
        }

        return votes;
    }

    /// <summary>The roofs of an image that the other lacks. Both must cover the same pixels.</summary>
    public Plane<float> Measure(RoofImage image, RoofImage other, Rectangle window)
    {
        List<(Footprint Footprint, float Value)> roofs = [];
        foreach (var footprint in Candidates.Find(image))
        {
            var signs = new RoofSigns(footprint, image);
            float likeness = signs.Likeness(Metres * Metres);
            likeness -= likeness > -Unit ? signs.Persistence(other, Radius + 1) * Math.Max(1, likeness / Sure) : 0;
            if (likeness > -Unit)
            {
                roofs.Add((footprint, 1 + likeness / Unit));
            }
        }

        var result = new Plane<float>(window, 0);
        foreach (var (footprint, value) in roofs.Where(roof => roof.Footprint.Bounds.IntersectsWith(window)))
        {
            var around = Rectangle.Inflate(footprint.Bounds, Footprint.Margin, Footprint.Margin);
            var better = roofs.FindAll(roof => roof.Value > value && around.Contains(roof.Footprint.Bounds));
            if (Cover(footprint, better) <= Covered
                && Cover(footprint, better.FindAll(roof => roof.Value > value + 1)) <= Covered / 2)
            {
                footprint.Draw(result, value);
            }
        }

        Nodata.Copy(image.Light, result);
        return result;
    }

    private static double Cover(Footprint footprint, List<(Footprint Footprint, float Value)> roofs) =>
        footprint.Sample(most: 100).Average(pixel => roofs.Exists(
            roof => roof.Footprint.Bounds.Contains(pixel) && roof.Footprint.Holds(pixel.X, pixel.Y)) ? 1 : 0);
}
