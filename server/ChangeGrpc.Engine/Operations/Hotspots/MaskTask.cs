using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Operations.Hotspots;

/// <summary>Reads a user's change map as a mask.</summary>
internal sealed record MaskTask(RasterSource Map) : ITileTask<Plane<byte>>
{
    public Plane<byte> Run(Rectangle window, TileContext context)
    {
        using var codes = context.ReadPlane(Map, window);
        foreach (ref float code in codes.Span)
        {
            code = float.IsInteger(code) || float.IsNaN(code) ? Math.Abs(code) : throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{Map} holds fractions such as {code}, so it is not a change map. Threshold it first, as fuse does.");
        }

        return ChangeMask.AtThreshold(codes, 1);
    }
}
