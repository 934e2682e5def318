using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>A source under a Gaussian blur. What its masks leave out is not blurred into the rest.</summary>
/// <param name="Deviation">In pixels.</param>
internal sealed record Blurred(RasterSource Source, double Deviation) : IVirtualRaster
{
    public static RasterSource Of(RasterSource source, double deviation) =>
        RasterSource.Of(new Blurred(source with { AsBrightness = false }, deviation), source, source.Bands) with
        {
            AsBrightness = source.AsBrightness,
        };

    public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
    {
        int reach = GaussianBlur.Reach(Deviation);
        using var sharp = context.Read(
            Source with { Bands = [.. bands.Select(band => Source.Bands[band - 1])] },
            Rectangle.Inflate(window, reach, reach));
        return new BandStack(sharp.Select(band => GaussianBlur.Apply(band, Deviation, window)));
    }
}
