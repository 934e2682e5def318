using System.Numerics;
using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Registration;

/// <summary>
/// Two views drawn on squares of one size, at about one scale. That which shows more ground is drawn once, and the
/// other is turned against it.
/// </summary>
internal sealed class ViewComparison : IDisposable
{
    /// <summary>The most of the square's side that the larger view takes.</summary>
    private const float LargerFills = 0.9f;

    /// <summary>The same for the smaller one, which leaves it room to shift without wrapping around.</summary>
    private const float SmallerFills = 0.6f;

    private const int LeastSide = 32;

    private readonly ScalableView turning;
    private readonly bool turnsLater;
    private readonly int side;
    private readonly float step;
    private readonly Matrix3x2 stillPlaces;
    private readonly EdgeSpectrum still;

    /// <param name="scale">About how many pixels of the later view span one of the earlier.</param>
    /// <param name="mostSide">A power of two. Small views get a smaller square.</param>
    public ViewComparison(ScalableView before, ScalableView after, double scale, int mostSide)
    {
        static float MeanSide(ScalableView view) => MathF.Sqrt(view.Size.X * view.Size.Y);
        turnsLater = MeanSide(after) <= scale * MeanSide(before);
        (var larger, turning) = turnsLater ? (before, after) : (after, before);
        float turningPixel = (float)(turnsLater ? 1 / scale : scale);
        float span = Math.Max(
            Math.Max(larger.Size.X, larger.Size.Y) / LargerFills, MeanSide(turning) * turningPixel / SmallerFills);
        float coarserPixel = Math.Max(1, turningPixel);
        side = Math.Clamp((int)BitOperations.RoundUpToPowerOf2((uint)(span / coarserPixel)), LeastSide, mostSide);
        step = Math.Max(span / side, coarserPixel);
        stillPlaces = Places(larger, 0, step);
        still = new EdgeSpectrum(larger.Draw(stillPlaces, side));
    }

    /// <summary>The turn, or the logarithm of the scale, that moves the smaller view's rim by a sample.</summary>
    public double Resolution => 2 / (SmallerFills * side);

    /// <summary>The best shift at a turn and a scale.</summary>
    public ViewMatch Try(double angle, double scale)
    {
        var places = turnsLater ? Places(turning, angle, step * scale) : Places(turning, -angle, step / scale);
        using var heights = Agreement(places);
        int peak = TensorPrimitives.IndexOfMax(heights.Span);
        (int row, int column) = Math.DivRem(peak, side);
        float Height(int down, int across) => At(heights, row + down, column + across);
        float Place(int whole, float less, float more) =>
            (whole + side / 2) % side - side / 2 + (float)Vertex(less, Height(0, 0), more);
        var shift = new Vector2(Place(column, Height(0, -1), Height(0, 1)), Place(row, Height(-1, 0), Height(1, 0)));

        // The summit between the samples, so that strengths vary smoothly with the turn and the scale.
        static double Rise(float less, float top, float more) => Vertex(less, top, more) * (more - less) / 4;
        double strength = Height(0, 0) + Rise(Height(0, -1), Height(0, 0), Height(0, 1))
            + Rise(Height(-1, 0), Height(0, 0), Height(1, 0));
        Matrix3x2.Invert(stillPlaces, out var toSquare);
        var pose = toSquare * Matrix3x2.CreateTranslation(shift) * places;
        Matrix3x2.Invert(pose, out var back);
        return new ViewMatch(turnsLater ? pose : back, strength);
    }

    /// <summary>The agreement of the views as they lie, give or take a sample; NaN if one has too few edges.</summary>
    public double InPlace(int fewestEdges)
    {
        using var edges = new EdgeSpectrum(turning.Draw(Places(turning, 0, step), side));
        using var heights = still.Agreement(edges);
        return Math.Min(still.Cover, edges.Cover) * side * side < fewestEdges
            ? double.NaN
            : Enumerable.Range(0, 9).Max(near => At(heights, near / 3 - 1, near % 3 - 1));
    }

    /// <summary>Where the parabola through three even samples peaks, in steps from the middle one: -1 to 1.</summary>
    public static double Vertex(double less, double middle, double more) =>
        Math.Clamp((less - more) / Math.Min(-1e-9, 2 * (less + more - 2 * middle)), -1, 1);

    public void Dispose() => still.Dispose();

    private Plane<float> Agreement(Matrix3x2 places)
    {
        using var edges = new EdgeSpectrum(turning.Draw(places, side));
        return still.Agreement(edges);
    }

    private float At(Plane<float> heights, int row, int column) => heights[column & (side - 1), row & (side - 1)];

    /// <summary>From the square to a view, with their centres on each other.</summary>
    private Matrix3x2 Places(ScalableView view, double angle, double spacing) =>
        Matrix3x2.CreateTranslation(new Vector2(-side / 2f)) * Matrix3x2.CreateRotation((float)angle)
            * Matrix3x2.CreateScale((float)spacing) * Matrix3x2.CreateTranslation(view.Size / 2);
}
