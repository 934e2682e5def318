using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Parcels;

/// <summary>Reads maps under zones, in squares of its own, so that no sum depends on the run's tiles.</summary>
internal sealed class ZoneSquares
{
    private const int Side = 512;

    private readonly ZoneOutlines zones;
    private readonly GroundArea ground;
    private readonly (Rectangle Window, double Pixels)[] extents;

    public ZoneSquares(ZoneOutlines zones, GroundArea ground)
    {
        (this.zones, this.ground) = (zones, ground);
        extents = [.. Enumerable.Range(0, zones.Count).Select(Extent)];
    }

    /// <summary>A zone's whole area in pixels, on the grid or off it, and the ground of one of them.</summary>
    public (double Pixels, double Each) SizeOf(int zone)
    {
        var (window, pixels) = extents[zone];
        return (pixels, ground.At(window.X + window.Width / 2.0, window.Y + window.Height / 2.0));
    }

    /// <summary>Does the first half of the current stage.</summary>
    /// <param name="visit">Takes a zone, its window in a square, its cover of that, and the square's maps.</param>
    public void Visit(IReadOnlyList<RasterSource> maps, Action<int, Rectangle, PixelCover, BandStack> visit, Run run)
    {
        var cover = new PixelCover(ground.Grid.Placement);
        var squares = BySquare();
        foreach (var (index, tile) in run.Map(new ReadTask(maps), squares.Select(square => square.Window)).Index())
        {
            foreach (int zone in squares[index].Zones)
            {
                var window = Rectangle.Intersect(extents[zone].Window, tile.Window);
                cover.Draw(zones.Wkb(zone), window);
                visit(zone, window, cover, tile);
            }

            run.Advance(0.5 * (index + 1) / squares.Length);
        }
    }

    /// <summary>The window of the grid that holds a zone, and its whole area in pixels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Rectangle Window, double Pixels) Extent(int zone)
    {
        var (placement, size) = (ground.Grid.Placement, ground.Grid.Size);
        (double left, double top, double right, double bottom, double area) = (size.Width, size.Height, 0, 0, 0);
        for (var rings = new PolygonRings(zones.Wkb(zone)); rings.MoveNext();)
        {
            var ring = rings.Current;
            area += Math.Abs(PolygonRings.SignedArea(ring)) * (rings.IsShell ? 1 : -1);
            for (int at = 0; at < ring.Length; at += 2)
            {
                var (column, row) = placement.ToPixel(ring[at], ring[at + 1]);
                (left, right) = (Math.Min(left, column), Math.Max(right, column));
                (top, bottom) = (Math.Min(top, row), Math.Max(bottom, row));
            }
        }

        var window = Rectangle.FromLTRB(
            (int)Math.Max(left, 0),
            (int)Math.Max(top, 0),
            (int)Math.Ceiling(Math.Min(right, size.Width)),
            (int)Math.Ceiling(Math.Min(bottom, size.Height)));
        return (window, area / Math.Abs(placement.Determinant));
    }

    /// <summary>The squares that have zones, row by row.</summary>
    private (Rectangle Window, List<int> Zones)[] BySquare()
    {
        Dictionary<(int Row, int Column), List<int>> squares = [];
        for (int zone = 0; zone < extents.Length; zone++)
        {
            var window = extents[zone].Window;
            for (int row = window.Top / Side; window.Height > 0 && row * Side < window.Bottom; row++)
            {
                for (int column = window.Left / Side; window.Width > 0 && column * Side < window.Right; column++)
                {
                    if (!squares.TryGetValue((row, column), out var found))
                    {
                        squares[(row, column)] = found = [];
                    }

                    found.Add(zone);
                }
            }
        }

        Rectangle Square(int row, int column) =>
            Rectangle.Intersect(new Rectangle(column * Side, row * Side, Side, Side), ground.Grid.Bounds);
        return [.. squares.OrderBy(at => at.Key).Select(at => (Square(at.Key.Row, at.Key.Column), at.Value))];
    }
}
