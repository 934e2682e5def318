using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.Engine.Operations.Features;

/// <summary>Every feature of some textures, NaN at nodata.</summary>
internal sealed record FeatureTask(RasterSource Image, IReadOnlyList<ITexture> Textures) : ITileTask<BandStack>
{
    public int Halo => Textures.Max(texture => texture.Halo);

    public BandStack Run(Rectangle window, TileContext context)
    {
        using var image = context.Read(Image, Rectangle.Inflate(window, Halo, Halo));
        return context.Processor.Stack(Textures, image, window);
    }
}
