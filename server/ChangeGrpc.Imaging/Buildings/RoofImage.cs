using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Buildings;

/// <summary>One date's brightness, colour and edges, as logarithms, so that no gain of a sensor matters.</summary>
public sealed class RoofImage : IDisposable
{
    /// <summary>How much smaller on every side its planes are than the bands.</summary>
    public const int Halo = 2;

    /// <summary>Of the usual brightness. It is added to every value, as ratios in deep shadow are noise.</summary>
    private const float Floor = 0.1f;

    /// <summary>Colours differ about half as much as brightnesses do.</summary>
    private const float ColorWeight = 2;

    private readonly List<Plane<float>> owned = [];

    /// <param name="bands">One grey band; or red, green and blue, and then near infrared if there is any.</param>
    public RoofImage(IReadOnlyList<Plane<float>> bands, Lighting lighting)
    {
        (Lighting, HasColor, Window) = (lighting, bands.Count > 1, Rectangle.Inflate(bands[0].Window, -Halo, -Halo));
        var visible = new BandStack(bands.Take(3));
        using var logs = new BandStack(visible.Select(band => Logarithm(Smoothing.Binomial(band))));
        Light = Own(logs.Mean());
        (Blue, Red, Purple) = (Mix(logs, -0.5f, -0.5f, 1), Mix(logs, 1, -1, 0), Mix(logs, 0.5f, -1, 0.5f));
        Ndvi = bands.Count > 3 ? Own(SpectralIndices.NormalizedDifference(bands[3], bands[0])) : null;

        using var sharp = Logarithm(visible.Mean());
        Arithmetic.Fill(sharp.Span, float.MaxValue, sharp.Span);
        Darkest = Own(Erosion.BySquare(sharp));
        (Across, Down, Edge, Cosine, Sine) = (New(), New(), New(), New(), New());
        FindEdges();
    }

    public Lighting Lighting { get; }

    public bool HasColor { get; }

    /// <summary>What every plane covers at least.</summary>
    public Rectangle Window { get; }

    /// <summary>About zero at the usual brightness.</summary>
    public Plane<float> Light { get; }

    /// <summary>Blue over yellow, which is low on soil.</summary>
    public Plane<float> Blue { get; }

    /// <summary>Red over green.</summary>
    public Plane<float> Red { get; }

    /// <summary>Red and blue over green, which is low on plants.</summary>
    public Plane<float> Purple { get; }

    public Plane<float>? Ndvi { get; }

    /// <summary>The least light within a pixel, unsmoothed, since a house's shadow may be a pixel wide.</summary>
    public Plane<float> Darkest { get; }

    /// <summary>The gradient of the light to the right; zero beside nodata.</summary>
    public Plane<float> Across { get; }

    /// <summary>The same downwards.</summary>
    public Plane<float> Down { get; }

    /// <summary>The strength of an edge in light or colour (Di Zenzo 1986); NaN beside nodata.</summary>
    public Plane<float> Edge { get; }

    /// <summary>Of four times the edge's angle, which is the same on all sides of a rectangle.</summary>
    public Plane<float> Cosine { get; }

    /// <inheritdoc cref="Cosine"/>
    public Plane<float> Sine { get; }

    public void Dispose() => owned.ForEach(plane => plane.Dispose());

    /// <summary>Sobel's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (float X, float Y) Gradient(ReadOnlySpan<float> values, int at, int width)
    {
        float falling = values[at + width + 1] - values[at - width - 1];
        float rising = values[at - width + 1] - values[at + width - 1];
        return (
            (falling + rising + 2 * (values[at + 1] - values[at - 1])) / 8,
            (falling - rising + 2 * (values[at + width] - values[at - width])) / 8);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindEdges()
    {
        const float Weight = ColorWeight * ColorWeight;
        Span<float> light = Light.Span, blue = Blue.Span, red = Red.Span, across = Across.Span, down = Down.Span;
        Span<float> edge = Edge.Span, cosine = Cosine.Span, sine = Sine.Span;
        for (int row = 1, width = Light.Width, to = 0; row <= Window.Height; row++)
        {
            for (int at = row * width + 1; at < (row + 1) * width - 1; at++, to++)
            {
                var (l, b, r) = (Gradient(light, at, width), Gradient(blue, at, width), Gradient(red, at, width));

                // Gradients are squared as complex numbers, so that opposite ones add up.
                float real = l.X * l.X - l.Y * l.Y + Weight * (b.X * b.X - b.Y * b.Y + r.X * r.X - r.Y * r.Y);
                float imaginary = 2 * (l.X * l.Y + Weight * (b.X * b.Y + r.X * r.Y));
                float power = real * real + imaginary * imaginary + 1e-20f;
                (across[to], down[to]) = float.IsNaN(power) ? (0, 0) : l;
                edge[to] = MathF.Sqrt(MathF.Sqrt(power));
                (cosine[to], sine[to]) = ((real * real - imaginary * imaginary) / power, 2 * real * imaginary / power);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Plane<float> Logarithm(Plane<float> plane)
    {
        foreach (ref float value in plane.Span)
        {
            value = MathF.Log(Math.Max(value, 0) / Lighting.Brightness + Floor);
        }

        return plane;
    }

    private Plane<float> Mix(BandStack logs, params float[] weights)
    {
        var mix = Own(new Plane<float>(logs.Window, 0));
        for (int band = 0; HasColor && band < weights.Length; band++)
        {
            Arithmetic.AddScaled(mix.Span, logs[band].Span, weights[band], mix.Span);
        }

        return mix;
    }

    private Plane<float> New() => Own(new Plane<float>(Window));

    private Plane<float> Own(Plane<float> plane)
    {
        owned.Add(plane);
        return plane;
    }
}
