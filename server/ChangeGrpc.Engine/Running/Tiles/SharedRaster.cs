using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>A raster that many threads read at once, and whose blocks are each decoded by only one.</summary>
/// <remarks>
/// A dataset serves one thread at a time, and GDAL caches blocks for each dataset apart. So the raster is dealt out in
/// cells of whole blocks to a few datasets, and a thread borrows the one that has the cell it needs.
/// </remarks>
internal sealed class SharedRaster : IDisposable
{
    /// <summary>A cell is at least so wide, and so high unless the raster is in strips.</summary>
    private const int LeastSide = 256;

    private const int LeastRows = 32;

    /// <summary>A raster of no more pixels is not worth opening twice.</summary>
    private const long Small = 1 << 20;

    private readonly Func<RasterDataset> open;
    private readonly Size cell;
    private readonly RasterDataset?[] datasets;
    private readonly Lock[] turns;

    public SharedRaster(Func<RasterDataset> open)
    {
        var first = (this.open = open)();
        var (size, block) = (first.Size, first.BlockSize);
        static int Whole(int least, int side) => (least + side - 1) / side * side;
        bool inStrips = block.Width >= size.Width;

        // Other formats that come in rows may only be decodable from the top.
        bool isDealt = (long)size.Width * size.Height > Small && (!inStrips || first.Driver == "GTiff");
        cell = isDealt
            ? new Size(Whole(LeastSide, block.Width), Whole(inStrips ? LeastRows : LeastSide, block.Height))
            : size;
        datasets = new RasterDataset?[isDealt ? Math.Min(2 * Environment.ProcessorCount, 32) + 1 : 1];
        turns = [.. datasets.Select(_ => new Lock())];
        datasets[0] = first;
    }

    /// <summary>How many times it may be open.</summary>
    public int Handles => datasets.Length;

    /// <summary>Has each part of a window read from the dataset that it was dealt to.</summary>
    public void Read(Rectangle window, Action<RasterDataset, Rectangle> read)
    {
        for (int row = window.Top / cell.Height; row * cell.Height < window.Bottom; row++)
        {
            for (int column = window.Left / cell.Width; column * cell.Width < window.Right; column++)
            {
                int dealt = (column + 2 * row) % datasets.Length;
                var place = new Rectangle(new Point(column * cell.Width, row * cell.Height), cell);
                lock (turns[dealt])
                {
                    read(datasets[dealt] ??= open(), Rectangle.Intersect(place, window));
                }
            }
        }
    }

    public void Dispose() => Array.ForEach(datasets, dataset => dataset?.Dispose());
}
