using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>A pair as a network takes it: its bands of the earlier date and then of the later, scaled.</summary>
/// <param name="Places">Of each of those among the planes of both dates.</param>
internal sealed record NetworkImage(ImagePair Pair, int[] Places, LinearMap[] Maps) : IVirtualRaster
{
    public RasterSource AsSource() =>
        WorkingRasters.Named(Pair.Before, Places.Select(_ => "")) with { Virtual = this };

    public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
    {
        using var both = new ReadTask([Pair.Before, Pair.After]).Run(window, context);
        return new BandStack(bands.Select(band =>
        {
            var plane = both[Places[band - 1]].Crop(window);
            Maps[band - 1].Apply(plane.Span);
            return plane;
        }));
    }
}
