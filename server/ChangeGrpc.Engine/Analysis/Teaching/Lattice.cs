using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Teaching;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>A scene cut into square cells, for each of which one random pixel stands.</summary>
/// <param name="Step">The side of a cell.</param>
internal sealed record Lattice(Size Scene, int Step)
{
    private const int MostCells = 200_000;

    public Rectangle Cells => Shrinking.Coarse(new Rectangle(default, Scene), Step);

    public static Lattice Over(Size scene) =>
        new(scene, (int)Math.Ceiling(Math.Sqrt((double)scene.Width * scene.Height / MostCells)));

    /// <summary>The pixel of a cell. At the scene's far edges it may lie outside.</summary>
    public Point PixelOf(int column, int row)
    {
        var (down, across) = Math.DivRem(PixelHash.Of(column, row, seed: -1), (uint)Step);
        return new Point(column * Step + (int)across, row * Step + (int)(down % Step));
    }

    public IEnumerable<(int X, int Y)> CellsWithPixelIn(Rectangle window) =>
        In(Shrinking.Covering(window, Step)).Where(cell => window.Contains(PixelOf(cell.X, cell.Y)));

    /// <summary>
    /// The features at the pixel of every cell, and then its <see cref="QuestionRegion.Clarity"/>; NaN where it is
    /// outside.
    /// </summary>
    public BandStack Sample(PairAppearance features, Run run)
    {
        int planes = features.Appearance.FeatureCount + 1;
        var whole = new BandStack(Enumerable.Range(0, planes).Select(_ => new Plane<float>(Cells, float.NaN)));
        foreach (var tile in run.Tiles(new Thinning(this, features), Scene, planes))
        {
            // A cell that lies across the edge of a tile has its pixel on one side only.
            foreach (var (x, y) in In(tile.Window).Where(cell => !float.IsNaN(tile[0][cell.X, cell.Y])))
            {
                for (int plane = 0; plane < planes; plane++)
                {
                    whole[plane][x, y] = tile[plane][x, y];
                }
            }
        }

        return whole;
    }

    private static IEnumerable<(int X, int Y)> In(Rectangle cells) =>
        from y in Enumerable.Range(cells.Y, cells.Height)
        from x in Enumerable.Range(cells.X, cells.Width)
        select (x, y);

    private sealed record Thinning(Lattice Lattice, PairAppearance Features) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            var thinned = new BandStack(Enumerable.Range(0, Features.Appearance.FeatureCount + 1)
                .Select(_ => new Plane<float>(Shrinking.Covering(window, Lattice.Step), float.NaN)));
            foreach (var (block, planes) in Features.Blocks(window, QuestionRegion.ClarityHalo, context))
            {
                foreach (var (x, y) in Lattice.CellsWithPixelIn(block))
                {
                    var pixel = Lattice.PixelOf(x, y);
                    for (int plane = 0; plane < planes.Count; plane++)
                    {
                        thinned[plane][x, y] = planes[plane][pixel.X, pixel.Y];
                    }

                    thinned[^1][x, y] = QuestionRegion.Clarity(pixel, planes);
                }
            }

            return thinned;
        }
    }
}
