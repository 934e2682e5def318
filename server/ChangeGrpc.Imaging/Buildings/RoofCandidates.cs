using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Imaging.Buildings;

/// <summary>
/// The regions of an image that stand out from their surroundings in any way, nested or overlapping.
/// </summary>
/// <remarks>
/// MBI measures the bright components of an image's level sets. These are the same components, and also the dark,
/// the blue, the red and the leafless ones, and the smooth ones between edges. An opening first parts a roof from
/// the paths that touch it.
/// </remarks>
/// <param name="Radius">Of the opening, in pixels.</param>
/// <param name="LeastArea">In pixels.</param>
/// <param name="Reach">The longest side of a region's bounds, in pixels.</param>
public sealed record RoofCandidates(int Radius, int LeastArea, int Reach)
{
    /// <summary>Between levels, as logarithms. Each is about a tenth of what its plane spans in a town.</summary>
    private const float LightStep = 0.15f, ColorStep = 0.04f, EdgeStep = 0.3f;

    /// <summary>A weaker edge is noise.</summary>
    private const float FaintestEdge = 0.01f;

    /// <summary>Of its box. What fills less is a net of streets or gardens.</summary>
    private const float LeastFill = 0.4f;

    /// <summary>How many levels there are on each side of zero. Nodata lies under them all.</summary>
    private const int Levels = 40;

    /// <summary>How far inside the image a region must lie to be found whole.</summary>
    public int Halo => 2 * Radius + 3;

    public List<Footprint> Find(RoofImage image)
    {
        using var rough = image.Edge.Crop(image.Window);
        foreach (ref float edge in rough.Span)
        {
            edge = MathF.Log(edge + FaintestEdge);
        }

        (Plane<float> Plane, float Step)[] colors =
            image.HasColor ? [(image.Blue, ColorStep), (image.Purple, ColorStep), (image.Red, ColorStep)] : [];
        List<Footprint> found = [];
        HashSet<(Rectangle, int)> seen = [];
        foreach (var (plane, step) in
            colors.Concat([(image.Light, LightStep), (image.Light, -LightStep), (rough, -EdgeStep)]))
        {
            using var levels = Opened(plane, step, image.Window);
            foreach (var patch in Components(levels).Where(patch => seen.Add((patch.Bounds, patch.Area))))
            {
                if (EnclosingBox.Of(patch) is var box && patch.Area >= LeastFill * box.Area)
                {
                    found.Add(new Footprint(patch, box, grows: plane == rough));
                }
            }
        }

        return found;
    }

    private static Plane<float> Negated(Plane<float> plane)
    {
        TensorPrimitives.Negate(plane.Span, plane.Span);
        return plane;
    }

    private IEnumerable<Patch> Components(Plane<float> levels)
    {
        var inner = Rectangle.Inflate(levels.Window, -1, -1);
        bool[] occurs = new bool[2 * Levels + 2];
        foreach (float level in levels.Span)
        {
            occurs[(int)level + Levels + 1] = true;
        }

        return Enumerable.Range(-Levels, 2 * Levels + 1).Where(level => occurs[level + Levels + 1]).SelectMany(level =>
        {
            using var mask = ChangeMask.AtThreshold(levels, level);
            return Patch.Find(mask, ChangeMask.Changed)
                .Where(patch => patch.Area >= LeastArea && patch.Length <= Reach && inner.Contains(patch.Bounds));
        });
    }

    /// <param name="step">Negative to find what is low. What is high is first closed over ridges and seams.</param>
    private Plane<float> Opened(Plane<float> plane, float step, Rectangle window)
    {
        using var levels = plane.Crop(window);
        Arithmetic.Divide(levels.Span, step);
        TensorPrimitives.Floor(levels.Span, levels.Span);
        TensorPrimitives.Clamp(levels.Span, -Levels, Levels, levels.Span);
        Arithmetic.Fill(levels.Span, -Levels - 1, levels.Span);
        using var spread = step > 0 ? Negated(Erosion.BySquare(Negated(levels))) : null;
        using var closed = spread is null ? null : Erosion.BySquare(spread);
        using var eroded = Erosion.ByDisc(closed ?? levels, Radius);
        return Negated(Erosion.ByDisc(Negated(eroded), Radius));
    }
}
