using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>
/// A source with its undeclared fill as nodata. Being virtual, it is never handed to GDAL, which would blend the fill
/// into the ground when it resamples.
/// </summary>
/// <param name="Values">What stands for nodata in any band, beside what the source's masks mark.</param>
internal sealed record Unfilled(RasterSource Source, float[] Values) : IVirtualRaster
{
    public static RasterSource Of(RasterSource source, params float[] values) =>
        RasterSource.Of(new Unfilled(source, values), source, source.Bands) with { Masks = source.Masks };

    public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
    {
        var read = context.Read(Source with { Bands = [.. bands.Select(band => Source.Bands[band - 1])] }, window);
        foreach (var band in read)
        {
            Array.ForEach(Values, value => Nodata.Mark(band.Span, value));
        }

        return read;
    }
}
