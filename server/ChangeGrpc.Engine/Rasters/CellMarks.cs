using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Masking;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Marks that were found on a reduced view, read on the full grid: 1 in a marked cell, else 0.</summary>
/// <param name="Factor">How many pixels wide a cell is.</param>
internal sealed record CellMarks(RasterSource Cells, int Factor) : IVirtualRaster
{
    /// <summary>Keeps the cells in a working file, so that tile tasks need not carry them.</summary>
    public static RasterSource Of(PixelSet cells, int factor, RasterSource like, Run run)
    {
        var grid = like.Grid.Coarse(factor);
        using var codes = new Plane<byte>(grid.Bounds, 0);
        Array.ForEach(cells.Pixels(), cell => codes.Span[cell] = 1);

        var file = like.File with { Path = run.Outputs.ScratchPath(".tif"), Trusted = false };
        var layout = new GeoTiffLayout(grid, PixelType.Unsigned8, [""], byte.MaxValue) { Compressed = false };
        using var writer = new RasterWriter<byte>(file.Path, layout, byte.MaxValue, Shrinking.Pick);
        writer.Write(codes);
        writer.Finish();

        var stored = new RasterSource(file, grid, grid.Bounds, [new SourceBand(1, "", BandColor.Grey, float.NaN)]);
        return factor == 1
            ? stored with { Grid = like.Grid }
            : RasterSource.Of(new CellMarks(stored, factor), like, stored.Bands);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
    {
        var covered = Shrinking.Covering(window, Factor);
        using var cells = context.ReadPlane(Cells, covered);
        var marks = new Plane<float>(window, 0);
        for (int y = window.Top, skipped = window.X % Factor; y < window.Bottom; y++)
        {
            var from = cells.Row(y / Factor);
            var row = marks.Row(y);
            for (int x = from.ContainsAnyExcept(0f) ? 0 : row.Length; x < row.Length; x++)
            {
                row[x] = from[(x + skipped) / Factor];
            }
        }

        return new BandStack([marks]);
    }
}
