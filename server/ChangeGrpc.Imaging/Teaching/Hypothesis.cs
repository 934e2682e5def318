using System.Numerics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Teaching;

/// <summary>What is believed of the wanted change before any answer: the prior of a Gaussian process.</summary>
/// <remarks>
/// <code>
/// mean       = MapWeight × prior
/// covariance = Look² like(look) + like(colours) (Regional² like(distance / 128) + Local² like(distance / 18))
///              + Color² colours · colours' + Map² prior × prior' + Overall²
/// like(d)    = 1 / (1 + |d|²)²
/// </code>
/// So an answer speaks for all ground that looks alike, and more so for ground of its colour that is near.
/// </remarks>
public sealed record Hypothesis(
    double Look, double Regional, double Local, double Color, double Map, double Overall, double MapWeight)
{
    private const float RegionalPixels = 128, LocalPixels = 18;

    /// <summary>The first map is about right, but for single objects.</summary>
    public static Hypothesis Trusting { get; } = new(3.5, 2.8, 6, 0.5, 0.2, 1, MapWeight: 8);

    /// <summary>It says little of what the user wants.</summary>
    public static Hypothesis Doubting { get; } = new(6.5, 3.5, 2.8, 7, 1.8, 2.2, MapWeight: 0.8);

    /// <summary>A hypothesis that lies a share of the way to another.</summary>
    public Hypothesis Toward(Hypothesis other, double share)
    {
        double Scale(double own, double others) => own * Math.Pow(others / own, share);
        return new Hypothesis(
            Scale(Look, other.Look),
            Scale(Regional, other.Regional),
            Scale(Local, other.Local),
            Scale(Color, other.Color),
            Scale(Map, other.Map),
            Scale(Overall, other.Overall),
            double.Lerp(MapWeight, other.MapWeight, share));
    }

    /// <summary>The covariance of each example with every place.</summary>
    /// <param name="places">The features of each.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal float[][] Covariances(float[][] examples, float[][] places)
    {
        float[][] rows = Array.ConvertAll(examples, _ => new float[places.Length]);
        var group = new Vector<float>[places[0].Length];
        for (int first = 0; first < places.Length; first += Vector<float>.Count)
        {
            for (int lane = 0; lane < Math.Min(Vector<float>.Count, places.Length - first); lane++)
            {
                for (int feature = 0; feature < group.Length; feature++)
                {
                    group[feature] = group[feature].WithElement(lane, places[first + lane][feature]);
                }
            }

            for (int example = 0; example < examples.Length; example++)
            {
                Pixelwise.StorePart(Covariance(group, examples[example]), rows[example].AsSpan(first));
            }
        }

        return rows;
    }

    internal double Variance(float[] place)
    {
        double colors = place[Feature.Colors..Feature.Look(place.Length)].Sum(color => color * color);
        return Look * Look + Regional * Regional + Local * Local + Color * Color * colors
            + Math.Pow(Map * place[Feature.Prior], 2) + Overall * Overall;
    }

    /// <param name="places">Each feature of as many places as a vector holds.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Vector<float> Covariance(ReadOnlySpan<Vector<float>> places, ReadOnlySpan<float> example)
    {
        int firstOfLook = Feature.Look(example.Length);
        Vector<float> colors = default, product = default, look = default;
        for (int feature = Feature.Colors; feature < firstOfLook; feature++)
        {
            var own = Vector.Create(example[feature]);
            var step = places[feature] - own;
            colors += step * step;
            product += places[feature] * own;
        }

        for (int feature = firstOfLook; feature < example.Length; feature++)
        {
            var step = places[feature] - Vector.Create(example[feature]);
            look += step * step;
        }

        var across = places[Feature.X] - Vector.Create(example[Feature.X]);
        var down = places[Feature.Y] - Vector.Create(example[Feature.Y]);
        var distance = across * across + down * down;
        var near = example[Feature.X] == Feature.Nowhere ? default
            : Like(distance * (1 / (RegionalPixels * RegionalPixels))) * (float)(Regional * Regional)
                + Like(distance * (1 / (LocalPixels * LocalPixels))) * (float)(Local * Local);
        return Like(look) * (float)(Look * Look) + Like(colors) * near + product * (float)(Color * Color)
            + places[Feature.Prior] * (float)(Map * Map * example[Feature.Prior])
            + Vector.Create((float)(Overall * Overall));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Like(Vector<float> square) =>
        Vector<float>.One / ((Vector<float>.One + square) * (Vector<float>.One + square));
}
