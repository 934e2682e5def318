using System.Numerics.Tensors;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Types;

/// <summary>The roofs that some searches found, read on the scene's grid.</summary>
/// <param name="Found">What each search wrote, and how many of the scene's pixels one of its own is wide.</param>
internal sealed record ChangedRoofs((RasterSource Roofs, int Factor)[] Found)
{
    /// <summary>How like a roof that is gone each pixel is, and how like a new one. From 1 up it is so.</summary>
    public PlanePair Read(Rectangle window, TileContext context)
    {
        var best = new PlanePair(new Plane<float>(window, 0), new Plane<float>(window, 0));
        foreach (var (roofs, factor) in Found)
        {
            var axis = new AxisMap(0, 1.0 / factor);
            using var coarse = context.Read(roofs, Enlarging.Needed(window, axis, axis));
            foreach (var (plane, target) in coarse.Zip([best.First, best.Second]))
            {
                if (plane.Span.ContainsAnyExcept(0f, float.NaN))
                {
                    using var fine = Enlarging.To(plane, window, axis, axis, blends: true);
                    TensorPrimitives.MaxNumber(target.Span, fine.Span, target.Span);
                }
            }
        }

        return best;
    }
}
