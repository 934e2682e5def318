using ChangeGrpc.Engine.Analysis.Parcels;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Gdal;
using NetTopologySuite.Geometries;
using Point = System.Drawing.Point;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>Ground that was answered, which the map shows as it was answered.</summary>
/// <param name="Rows">Its pixels, in strips that are one high.</param>
internal sealed record Verdict(Rectangle Bounds, Rectangle[] Rows, bool IsYes)
{
    /// <summary>The least probability of ground that got a yes, and the most of ground that got a no.</summary>
    private const float Yes = 0.8f, No = 0.1f;

    private const int RowsAtOnce = 64;

    /// <summary>The pixels of a grid that a polygon covers at least half of.</summary>
    public static Verdict Of(Geometry shape, RasterGrid grid, bool isYes)
    {
        var bounds = shape is Polygon ? new FeaturePlacer(grid).Window(shape) : Rectangle.Empty;
        var (cover, wkb) = (new PixelCover(grid.Placement), shape.AsBinary());
        List<Rectangle> rows = [];
        for (int y = bounds.Top; y < bounds.Bottom; y++)
        {
            if ((y - bounds.Top) % RowsAtOnce == 0)
            {
                cover.Draw(wkb, bounds with { Y = y, Height = RowsAtOnce });
            }

            var steps = cover.Steps(y);
            double covered = 0;
            for (int x = 0, left = 0; x <= bounds.Width; x++)
            {
                covered += steps[x];
                if (covered < 0.5 || x == bounds.Width)
                {
                    rows.AddRange(x > left ? [new Rectangle(bounds.X + left, y, x - left, 1)] : []);
                    left = x + 1;
                }
            }
        }

        return new Verdict(bounds, [.. rows], isYes);
    }

    public bool Contains(Point pixel) => Bounds.Contains(pixel) && Rows.Any(row => row.Contains(pixel));

    /// <summary>The pixels that lie in a window.</summary>
    public IEnumerable<Point> Within(Rectangle window) =>
        from row in Bounds.IntersectsWith(window) ? Rows : []
        let part = Rectangle.Intersect(row, window)
        where part.Height > 0
        from x in Enumerable.Range(part.X, part.Width)
        select new Point(x, part.Y);

    public void Overrule(ref float probability) =>
        probability = IsYes ? Math.Max(probability, Yes) : Math.Min(probability, No);
}
