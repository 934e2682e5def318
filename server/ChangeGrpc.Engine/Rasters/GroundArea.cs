using System.Numerics;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Imaging.Regions;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>The true area of a grid's pixels: hectares on the ellipsoid, in any coordinate system.</summary>
/// <remarks>
/// A pixel's area is measured at a lattice of places and interpolated between them. Where the ground size of a pixel
/// is unknown, each counts as one.
/// </remarks>
internal sealed class GroundArea
{
    private const double SquareMetresPerHectare = 10_000;

    private readonly double[]? lattice;
    private readonly int steps;

    /// <param name="steps">
    /// How many the lattice has each way. A caller that needs only the unit can do with two.
    /// </param>
    /// <param name="assumedCrs">What to measure in if the grid names no coordinate system.</param>
    public GroundArea(RasterGrid grid, int steps = 64, string? assumedCrs = null)
    {
        this.steps = steps;
        Grid = grid;
        string? wkt = (grid.Transform is null ? null : grid.Crs) ?? assumedCrs;
        lattice = wkt is null ? null : Measure(grid.Placement, wkt);
    }

    public RasterGrid Grid { get; }

    public string Unit => lattice is null ? "px" : "ha";

    /// <summary>The side of a square as large as the middle pixel; null if unknown.</summary>
    public double? PixelMetres =>
        lattice is null ? null : Math.Sqrt(At(Grid.Width / 2.0, Grid.Height / 2.0) * SquareMetresPerHectare);

    /// <summary>The width of the middle pixel, which in degrees is less than its height; null if unknown.</summary>
    public double? MetresPerColumn { get; private set; }

    /// <summary>The width and height of the pixels down the middle, in metres; one if unknown.</summary>
    public PixelSpacing Spacing { get; private set; } = PixelSpacing.Even(1);

    /// <summary>The square metres in one <see cref="Unit"/>, with a pixel of unknown size as one.</summary>
    public double SquareMetresPerUnit => lattice is null ? 1 : SquareMetresPerHectare;

    /// <summary>The width or the height of the middle pixel, whichever is more; null if unknown.</summary>
    public double? LongerSideMetres => (PixelMetres, MetresPerColumn) is (double side, double width and > 0)
        ? Math.Max(width, side * side / width)
        : null;

    /// <summary>The area of the pixel whose centre is at a position.</summary>
    public double At(double x, double y)
    {
        if (lattice is null)
        {
            return 1;
        }

        var (column, across) = Between(x, Grid.Width);
        var (row, down) = Between(y, Grid.Height);
        int at = row * (steps + 1) + column;
        return double.Lerp(
            double.Lerp(lattice[at], lattice[at + 1], across),
            double.Lerp(lattice[at + steps + 1], lattice[at + steps + 2], across),
            down);
    }

    public double Of(PixelRun run)
    {
        int piece = Math.Max(16, Grid.Width / steps);
        double area = 0;
        for (int left = run.Left; left < run.Right; left += piece)
        {
            int length = Math.Min(piece, run.Right - left);
            area += length * At(left + length / 2.0, run.Y + 0.5);
        }

        return area;
    }

    /// <summary>An area in words: "12.3 ha", "1,204 px".</summary>
    public string Format(double area) => (lattice, area) switch
    {
        (null, _) or (_, >= 100 or 0) => $"{area:N0} {Unit}",
        (_, >= 10) => $"{area:0.0} ha",
        (_, >= 0.1) => $"{area:0.00} ha",
        _ => $"{area * SquareMetresPerHectare:#,0.#} m²",
    };

    public Grid Describe() => new()
    {
        Width = Grid.Width,
        Height = Grid.Height,
        Transform = { Grid.Transform?.ToArray() ?? [] },
        Crs = Grid.Crs ?? "",
        AreaUnit = Unit,
    };

    /// <summary>The lattice runs from the first pixel's centre to the last one's.</summary>
    private (int Node, double Beyond) Between(double position, int pixels)
    {
        double along = (position - 0.5) / Math.Max(1, pixels - 1) * steps;
        int node = Math.Clamp((int)along, 0, steps - 1);
        return (node, along - node);
    }

    private double[]? Measure(Affine transform, string wkt)
    {
        using var crs = Crs.Parse(wkt);
        int nodes = (steps + 1) * (steps + 1);
        if (crs.IsLocal)
        {
            double area = Math.Abs(transform.Determinant) * crs.MetresPerUnit * crs.MetresPerUnit;
            MetresPerColumn = double.Hypot(transform.XPerColumn, transform.YPerColumn) * crs.MetresPerUnit;
            var sides = new Vector2((float)MetresPerColumn, (float)(area / MetresPerColumn));
            Spacing = new PixelSpacing([sides, sides], Grid.Height);
            return [.. Enumerable.Repeat(area / SquareMetresPerHectare, nodes)];
        }

        var corners = new (double X, double Y)[4 * nodes];
        for (int i = 0; i < corners.Length; i++)
        {
            (int row, int column) = Math.DivRem(i / 4, steps + 1);
            corners[i] = transform.ToMap(
                (Grid.Width - 1.0) * column / steps + i % 2, (Grid.Height - 1.0) * row / steps + i / 2 % 2);
        }

        try
        {
            var places = crs.OnEllipsoid(corners);
            double Side(int node, int corner)
            {
                var (from, to) = (places[4 * node], places[4 * node + corner]);
                return double.Hypot(double.Hypot(to.X - from.X, to.Y - from.Y), to.Z - from.Z);
            }

            MetresPerColumn = Side(nodes / 2, 1);
            Vector2[] sides =
            [
                .. from row in Enumerable.Range(0, steps + 1)
                   let node = row * (steps + 1) + steps / 2
                   select new Vector2((float)Side(node, 1), (float)Side(node, 2)),
            ];
            Spacing = sides.All(each => each.X * each.Y > 0) ? new PixelSpacing(sides, Grid.Height) : Spacing;
            double[] areas = [.. places.Chunk(4).Select(Quadrilateral)];

            // The corners of a map of the world may lie off the Earth.
            return areas.Any(double.IsFinite) ? [.. areas.Select(area => double.IsFinite(area) ? area : 0)] : null;
        }
        catch (GdalException)
        {
            return null;
        }
    }

    /// <summary>Half the cross product of the diagonals.</summary>
    private static double Quadrilateral((double X, double Y, double Z)[] corners)
    {
        var a = (X: corners[3].X - corners[0].X, Y: corners[3].Y - corners[0].Y, Z: corners[3].Z - corners[0].Z);
        var b = (X: corners[2].X - corners[1].X, Y: corners[2].Y - corners[1].Y, Z: corners[2].Z - corners[1].Z);
        double length = double.Hypot(
            double.Hypot(a.Y * b.Z - a.Z * b.Y, a.Z * b.X - a.X * b.Z), a.X * b.Y - a.Y * b.X);
        return length / 2 / SquareMetresPerHectare;
    }
}
