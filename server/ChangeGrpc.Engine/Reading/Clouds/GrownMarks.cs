using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Reading.Clouds;

/// <summary>
/// Marks of 0 and 1 with a rim around them, since a cloud's thin edge escapes every provider's mask.
/// </summary>
internal sealed record GrownMarks(RasterSource Marks) : IVirtualRaster
{
    /// <summary>In the image's pixels.</summary>
    private const int Rim = 2;

    public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
    {
        using var marks = context.ReadPlane(Marks, Rectangle.Inflate(window, Rim, Rim));
        return new BandStack([MaskGrowth.ByDisc(marks, Rim, window)]);
    }
}
