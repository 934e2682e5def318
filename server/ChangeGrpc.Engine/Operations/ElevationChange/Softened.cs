using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Heights without the rim along their voids and edges, where a mean leans uphill or downhill.</summary>
/// <param name="Deviation">Of the mean, in pixels.</param>
/// <param name="Blurs">Whether to take that mean too. Resampling has done so already.</param>
internal sealed record Softened(RasterSource Source, double Deviation, bool Blurs) : IVirtualRaster
{
    private const float LeastCover = 0.9f;

    public static RasterSource Of(RasterSource source, double deviation, bool blurs) =>
        RasterSource.Of(new Softened(source with { Masks = [] }, deviation, blurs), source, source.Bands) with
        {
            Masks = source.Masks,
        };

    public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
    {
        int reach = GaussianBlur.Reach(Deviation);
        using var sharp = context.ReadPlane(Source, Rectangle.Inflate(window, reach, reach));
        var heights = Blurs ? GaussianBlur.Apply(sharp, Deviation, window) : sharp.Crop(window);
        Arithmetic.Validity(sharp.Span, sharp.Span);
        using var cover = GaussianBlur.Apply(sharp, Deviation, window);
        var shares = cover.Span;
        var kept = heights.Span;
        for (int at = 0; at < kept.Length; at++)
        {
            kept[at] = shares[at] >= LeastCover ? kept[at] : float.NaN;
        }

        return new BandStack([heights]);
    }
}
