using MathNet.Numerics.LinearAlgebra;

namespace ChangeGrpc.Imaging.Registration;

/// <summary>The simplest map from pixels to the ground that predicts control points which it was not given.</summary>
/// <remarks>
/// Points picked by hand scatter, and a rich model would follow their errors; a sensor's lattice of points is exact,
/// and a poor model would miss it. Leaving each point out in turn tells which is the case. That takes no refitting:
/// for least squares the error is the residual over one less the leverage, and for a spline it is the point's weight
/// over its diagonal element in the inverse of the system.
/// </remarks>
public sealed class ControlFit
{
    /// <summary>The <see cref="Order"/> of a thin-plate spline.</summary>
    public const int Spline = 0;

    /// <summary>A richer model must leave at most this share of what a simpler one does.</summary>
    private const double ClearlyBetter = 0.6;

    /// <summary>And it must gain this many pixels.</summary>
    private const double WorthIt = 0.1;

    /// <summary>A spline's cost grows with the cube of its points.</summary>
    private const int MostForSpline = 600;

    private const int FewestForSpline = 16;

    private readonly Func<double, double, Vector<double>> at;

    private ControlFit(int order, double error, Func<double, double, Vector<double>> at) =>
        (Order, Error, this.at) = (order, error, at);

    /// <summary>Of the polynomial, from 1 to 3; or <see cref="Spline"/>.</summary>
    public int Order { get; }

    /// <summary>In pixels: the root mean square by which a point that is left out is missed.</summary>
    public double Error { get; }

    /// <summary>Null unless three of the points lie on no line, in the image and on the ground.</summary>
    /// <param name="mostOrder">1 for an affine map at any rate.</param>
    public static ControlFit? Of(
        IReadOnlyList<(double X, double Y)> pixels, IReadOnlyList<(double X, double Y)> places, int mostOrder = 3)
    {
        if (!SpanAPlane(pixels) || !SpanAPlane(places))
        {
            return null;
        }

        // About the middle and in units of the spread, as powers of raw coordinates would lose all precision.
        var (middle, origin) = (Mean(pixels), Mean(places));
        double spread = pixels.Max(pixel => double.Hypot(pixel.X - middle.X, pixel.Y - middle.Y));
        (double X, double Y) Reduced(double x, double y) => ((x - middle.X) / spread, (y - middle.Y) / spread);
        (double X, double Y)[] known = [.. pixels.Select(pixel => Reduced(pixel.X, pixel.Y))];
        var ground = Matrix<double>.Build.DenseOfRowArrays(
            places.Select(place => (double[])[place.X - origin.X, place.Y - origin.Y]));
        if (Polynomial(known, ground, 1) is not { } best)
        {
            return null;
        }

        var (across, down) = (best.at(1, 0) - best.at(0, 0), best.at(0, 1) - best.at(0, 0));
        double pixelSize = Math.Sqrt(Math.Abs(across[0] * down[1] - across[1] * down[0])) / spread;
        foreach (int order in (int[])(mostOrder > 1 ? [.. Enumerable.Range(2, mostOrder - 1), Spline] : []))
        {
            double toBeat = Math.Min(ClearlyBetter * best.Error, best.Error - WorthIt * pixelSize);
            var next = toBeat <= 0 ? null
                : order == Spline ? ThinPlate(known, ground)
                : Polynomial(known, ground, order);
            best = next is not null && next.Error <= toBeat ? next : best;
        }

        var offset = Vector<double>.Build.Dense([origin.X, origin.Y]);
        return !(pixelSize > 0) ? null : new ControlFit(best.Order, best.Error / pixelSize, (x, y) =>
        {
            var (u, v) = Reduced(x, y);
            return best.at(u, v) + offset;
        });
    }

    public (double X, double Y) At(double column, double row)
    {
        var place = at(column, row);
        return (place[0], place[1]);
    }

    private static ControlFit? Polynomial((double X, double Y)[] known, Matrix<double> ground, int order)
    {
        double[] Terms(double x, double y) =>
        [
            .. from degree in Enumerable.Range(0, order + 1)
               from ofY in Enumerable.Range(0, degree + 1)
               select Math.Pow(x, degree - ofY) * Math.Pow(y, ofY),
        ];
        var design = Matrix<double>.Build.DenseOfRowArrays(known.Select(point => Terms(point.X, point.Y)));
        var normal = design.TransposeThisAndMultiply(design);
        if (!(normal.ConditionNumber() < 1e12) || (order > 1 && known.Length < design.ColumnCount + 2))
        {
            return null;
        }

        var inverse = normal.Inverse();
        var weights = inverse * design.TransposeThisAndMultiply(ground);
        var misses = (ground - design * weights).RowNorms(2);
        var freedom = 1 - (design * inverse).PointwiseMultiply(design).RowSums();

        // A point that alone fixes a term cannot be checked. That must do for an affine map, but for no other.
        double ofLoner = order == 1 ? 0 : double.PositiveInfinity;
        return new ControlFit(
            order,
            RootMeanSquare(misses.Zip(freedom, (miss, free) => free > 1e-6 ? miss / free : ofLoner)),
            (x, y) => Vector<double>.Build.Dense(Terms(x, y)) * weights);
    }

    private static ControlFit? ThinPlate((double X, double Y)[] known, Matrix<double> ground)
    {
        if (known.Length is < FewestForSpline or > MostForSpline || known.Distinct().Count() < known.Length)
        {
            return null;
        }

        static double Bend(double squared) => squared > 0 ? squared * Math.Log(squared) : 0;
        double[] Terms(double x, double y) =>
            [.. known.Select(point => Bend(Math.Pow(point.X - x, 2) + Math.Pow(point.Y - y, 2))), 1, x, y];
        double[][] rows = [.. known.Select(point => Terms(point.X, point.Y))];
        int count = known.Length;
        var inverse = Matrix<double>.Build
            .Dense(count + 3, count + 3, (i, j) => i < count ? rows[i][j] : j < count ? rows[j][i] : 0)
            .Inverse();
        var weights = inverse * ground.Stack(Matrix<double>.Build.Dense(3, 2));
        return new ControlFit(
            Spline,
            RootMeanSquare(Enumerable.Range(0, count).Select(i => weights.Row(i).L2Norm() / inverse[i, i])),
            (x, y) => Vector<double>.Build.Dense(Terms(x, y)) * weights);
    }

    private static double RootMeanSquare(IEnumerable<double> values) =>
        Math.Sqrt(values.Average(value => value * value));

    private static (double X, double Y) Mean(IReadOnlyList<(double X, double Y)> points) =>
        (points.Average(point => point.X), points.Average(point => point.Y));

    private static bool SpanAPlane(IReadOnlyList<(double X, double Y)> points)
    {
        if (points.Count < 3)
        {
            return false;
        }

        var (x, y) = Mean(points);
        double xx = points.Sum(point => Math.Pow(point.X - x, 2)), yy = points.Sum(point => Math.Pow(point.Y - y, 2));
        double xy = points.Sum(point => (point.X - x) * (point.Y - y));
        return xx * yy - xy * xy > 1e-8 * Math.Pow(xx + yy, 2);
    }
}
