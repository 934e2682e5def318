using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>A raster that no file holds: its pixels are made from other sources whenever they are read.</summary>
internal interface IVirtualRaster
{
    /// <summary>
    /// Whether its values need no check: they are finite, and a pixel that is nodata is so in all bands.
    /// </summary>
    bool IsClean => false;

    /// <summary>Some of its bands, numbered from 1, over a window that lies inside it.</summary>
    BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context);
}
