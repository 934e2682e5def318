using System.Numerics;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>The magnitudes of a bank of complex Gabor filters on the brightness.</summary>
/// <remarks>
/// <code>
/// g(x, y) ∝ exp(-(x² + y²) / 2σ²) exp(2πi (x cos θ + y sin θ) / λ)
/// </code>
/// The bank is that of the Gabor texture in Li, Huang, Wen and Liu (2017).
/// The envelope is a round Gaussian of one octave's bandwidth, cut at three deviations, so each filter is one pass
/// along the rows and one down the columns. The local mean of the valid pixels is taken off first, so flat ground
/// gives nothing, also beside nodata.
/// </remarks>
/// <param name="Wavelengths">In pixels.</param>
/// <param name="Orientations">How many directions of the wave, anticlockwise from the rows.</param>
public sealed record Gabor(IReadOnlyList<double> Wavelengths, int Orientations) : ITexture
{
    /// <summary>σ / λ for a bandwidth of one octave: 3 √(ln 2 / 2) / π.</summary>
    private const double DeviationsPerWavelength = 0.5622;

    public string Name => "gabor";

    public int Halo => Radius(Wavelengths.Max());

    /// <summary>A wave of amplitude one gives one half.</summary>
    public double? UnitLength(int bands) => 0.5;

    public IEnumerable<string> FeatureNames(IReadOnlyList<string> bands) =>
        from wavelength in Wavelengths
        from turn in Enumerable.Range(0, Orientations)
        select FormattableString.Invariant($"gabor {wavelength} px {180.0 * turn / Orientations:0.##} deg");

    public IEnumerable<Plane<float>> Features(BandStack image, Rectangle window)
    {
        using var values = image.Mean(Rectangle.Inflate(window, Halo, Halo));
        using var valid = values.Span.Contains(float.NaN) ? new Plane<float>(values.Window) : null;
        if (valid is not null)
        {
            Arithmetic.Validity(values.Span, valid.Span);
            Arithmetic.Fill(values.Span, 0, values.Span);
        }

        using var magnitude = new Plane<float>(window);
        foreach (double wavelength in Wavelengths)
        {
            using var sums = Filter(values, window, wavelength, 0, 0);
            using var weights = valid is null ? null : Filter(valid, window, wavelength, 0, 0);
            var mean = sums[0];
            if (weights is not null)
            {
                Arithmetic.Divide(mean.Span, weights[0].Span);
            }

            for (int turn = 0; turn < Orientations; turn++)
            {
                var (sin, cos) = double.SinCosPi((double)turn / Orientations);
                using var response = Filter(values, window, wavelength, cos, -sin);
                if (valid is null)
                {
                    float onFlat = Taps(wavelength, cos).Sum(tap => tap.X) * Taps(wavelength, sin).Sum(tap => tap.X);
                    Arithmetic.AddScaled(response[0].Span, mean.Span, -onFlat, response[0].Span);
                }
                else
                {
                    using var onFlat = Filter(valid, window, wavelength, cos, -sin);
                    Pixelwise.Map(default(LessProduct), response[0].Span, mean.Span, onFlat[0].Span, response[0].Span);
                    Pixelwise.Map(default(LessProduct), response[1].Span, mean.Span, onFlat[1].Span, response[1].Span);
                }

                Pixelwise.Map(default(Modulus), response[0].Span, response[1].Span, magnitude.Span);
                yield return magnitude;
            }
        }
    }

    internal static int Radius(double wavelength) => (int)Math.Ceiling(3 * DeviationsPerWavelength * wavelength);

    /// <summary>The real and the imaginary part of the response to a wave that runs along (x, y).</summary>
    private static BandStack Filter(Plane<float> source, Rectangle window, double wavelength, double x, double y)
    {
        var tall = Rectangle.Inflate(window, 0, Radius(wavelength));
        using var across = new BandStack([new(tall), new(tall)]);
        using var crossed = new BandStack([new(window), new(window)]);
        var response = new BandStack([new(window), new(window)]);
        Convolution.Apply(source, Taps(wavelength, x), alongRows: true, across[0], across[1]);
        Convolution.Apply(across[0], Taps(wavelength, y), alongRows: false, response[0], response[1]);
        Convolution.Apply(across[1], Taps(wavelength, y), alongRows: false, crossed[0], crossed[1]);
        Arithmetic.Subtract(response[0].Span, crossed[1].Span, response[0].Span);
        Arithmetic.AddScaled(response[1].Span, crossed[0].Span, 1, response[1].Span);
        return response;
    }

    internal static Vector2[] Taps(double wavelength, double share)
    {
        int[] places = [.. Enumerable.Range(-Radius(wavelength), 2 * Radius(wavelength) + 1)];
        double Envelope(int place) => Math.Exp(-0.5 * Math.Pow(place / (DeviationsPerWavelength * wavelength), 2));
        double total = places.Sum(Envelope);
        return Array.ConvertAll(places, place =>
        {
            var (sin, cos) = double.SinCosPi(2 * share * place / wavelength);
            return new Vector2((float)(cos * Envelope(place) / total), (float)(sin * Envelope(place) / total));
        });
    }

    private readonly struct LessProduct : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) => a - b * c;
    }

    private readonly struct Modulus : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c) =>
            Vector.SquareRoot(a * a + b * b);
    }
}
