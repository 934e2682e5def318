using ChangeGrpc.Gdal;

namespace ChangeGrpc.Cli.Demo;

/// <summary>Saves what a demo has drawn.</summary>
internal static class DemoRasters
{
    /// <summary>A square of pixels of one metre, somewhere in Europe.</summary>
    /// <param name="side">A multiple of <see cref="GeoTiff.BlockSize"/>.</param>
    public static RasterGrid Grid(int side)
    {
        using var utm = Crs.Parse("EPSG:32633");
        return new RasterGrid(side, side, new Affine(412_000, 1, 0, 5_623_000, 0, -1), utm.ToWkt());
    }

    /// <param name="bands">Of the layout's type, row by row.</param>
    public static void Save<T>(string path, GeoTiffLayout layout, T[][] bands)
        where T : unmanaged
    {
        const int Block = GeoTiff.BlockSize;
        using var file = new GeoTiff(path, layout);
        var block = new T[Block * Block];
        int width = layout.Grid.Width;
        int across = width / Block;
        foreach (var (band, pixels) in bands.Index())
        {
            for (int index = 0; index < across * across; index++)
            {
                var place = new Point(index % across, index / across);
                for (int y = 0; y < Block; y++)
                {
                    Array.Copy(pixels, (place.Y * Block + y) * width + place.X * Block, block, y * Block, Block);
                }

                file.WriteBlock<T>(band, 0, place, block);
            }
        }

        file.Finish();
    }
}
