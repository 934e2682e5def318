using System.Numerics;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.OpenCL;

/// <summary>Queues the kernels of a texture. Features come in its own order, each valid until the next.</summary>
internal static class DeviceTextures
{
    /// <summary>The unit of the table of c ln c, as in glcm.cl.</summary>
    private const double TermUnit = 1 << 24;

    public static bool Has(ITexture texture) => texture is Glcm or PixelShapeIndex or Gabor or StationaryHaar;

    public static IEnumerable<DevicePlane> Features(
        CommandQueue queue, ITexture texture, BandStack image, Rectangle window)
    {
        var padded = Rectangle.Inflate(window, texture.Halo, texture.Halo);
        return texture switch
        {
            Glcm glcm => Cooccurrence(queue, glcm, image, window, padded),
            PixelShapeIndex psi => Shapes(queue, psi, image, window, padded),
            Gabor gabor => Waves(queue, gabor, image, window, padded),
            _ => Wavelets(queue, (StationaryHaar)texture, image, window, padded),
        };
    }

    private static DeviceMemory Send(CommandQueue queue, Plane<float> plane)
    {
        using (plane)
        {
            return queue.Upload<float>(plane.Span);
        }
    }

    private static IEnumerable<DevicePlane> Cooccurrence(
        CommandQueue queue, Glcm glcm, BandStack image, Rectangle window, Rectangle padded)
    {
        // Each work item slides one matrix along a stretch of a row. Large matrices leave room for few of them.
        int stretch = glcm.Levels > 64 ? window.Width : 64;
        var items = new Size((window.Width - 1) / stretch + 1, window.Height);
        var counts = Enumerable.Range(0, 2 * (2 * glcm.Halo + 1) * (2 * glcm.Halo + 1) + 1);
        using var terms = queue.Upload<long>(
            [.. counts.Select(count => (long)Math.Round(count * Math.Log(Math.Max(1, count)) * TermUnit))]);
        using var grey = Send(queue, glcm.Grey.Levels(image, padded));
        using var matrices =
            queue.Rent<ushort>((long)items.Width * items.Height * glcm.Levels * (glcm.Levels + 1) / 2);
        using var measures = queue.Planes(Enum.GetValues<GlcmMeasure>().Length, window);
        foreach (var (side, step) in glcm.Windows)
        {
            foreach (var (index, direction) in glcm.Directions.Index())
            {
                var offset = Glcm.Offset(direction, step);
                var box = CooccurrenceWindows.PairBox(side, offset);
                object[] pairs = [(Size)box.Location, box.Size, offset, index, 1f / glcm.Directions.Count];
                queue.Run(
                    "glcm",
                    items,
                    [grey, window.Width, glcm.Halo, stretch, glcm.Levels, .. pairs, terms, matrices, measures]);
            }

            foreach (var measure in glcm.Measures)
            {
                yield return new DevicePlane(measures, (int)measure);
            }
        }
    }

    private static IEnumerable<DevicePlane> Shapes(
        CommandQueue queue, PixelShapeIndex psi, BandStack image, Rectangle window, Rectangle padded)
    {
        const int Measures = 6;
        var lines = Enumerable.Range(0, psi.Lines).Select(line => psi.Trace(line, padded.Width)).ToList();
        using var grey = Send(queue, psi.Grey.Levels(image, padded));
        using var sizes = queue.Upload<int>([.. lines.Select(line => line.Offsets.Length)]);
        using var offsets = queue.Upload<int>([.. lines.SelectMany(line => line.Offsets)]);
        using var steps = queue.Upload<float>([.. lines.Select(line => line.Step)]);
        using var measures = queue.Planes(Measures, window);
        queue.Run(
            "psi", window.Size, grey, psi.Halo, (float)psi.Tolerance, psi.Lines, sizes, offsets, steps, measures);
        for (int measure = 0; measure < Measures; measure++)
        {
            yield return new DevicePlane(measures, measure);
        }
    }

    private static IEnumerable<DevicePlane> Waves(
        CommandQueue queue, Gabor gabor, BandStack image, Rectangle window, Rectangle padded)
    {
        using var values = Send(queue, image.Mean(padded));
        using var across = queue.Rent<Vector4>((long)window.Width * padded.Height);
        using DeviceMemory mean = queue.Planes(1, window), magnitude = queue.Planes(1, window);
        void Filter(double wavelength, double x, double y, bool isMean)
        {
            int radius = Gabor.Radius(wavelength);
            using var alongRows = queue.Upload<Vector2>(Gabor.Taps(wavelength, x));
            using var alongColumns = queue.Upload<Vector2>(Gabor.Taps(wavelength, y));
            queue.Run(
                "gabor_rows", window.Size + new Size(0, 2 * radius), values, gabor.Halo, radius, alongRows, across);
            queue.Run("gabor_columns", window.Size, across, radius, alongColumns, isMean ? 1 : 0, mean, magnitude);
        }

        foreach (double wavelength in gabor.Wavelengths)
        {
            Filter(wavelength, 0, 0, isMean: true);
            for (int turn = 0; turn < gabor.Orientations; turn++)
            {
                var (sin, cos) = double.SinCosPi((double)turn / gabor.Orientations);
                Filter(wavelength, cos, -sin, isMean: false);
                yield return new DevicePlane(magnitude);
            }
        }
    }

    private static IEnumerable<DevicePlane> Wavelets(
        CommandQueue queue, StationaryHaar haar, BandStack image, Rectangle window, Rectangle padded)
    {
        using DeviceMemory one = queue.Planes(image.Count, padded), other = queue.Planes(image.Count, padded);
        using var subbands = queue.Planes(4, window);
        foreach (var (index, band) in image.Index())
        {
            using var part = band.Crop(padded);
            queue.Write(MemoryMarshal.AsBytes(part.Span), one, (long)index * part.Span.Length * sizeof(float));
        }

        var (fine, coarse) = (one, other);
        for (int level = 1, step = 1; level <= haar.Levels; level++, step *= 2, (fine, coarse) = (coarse, fine))
        {
            for (int band = 0; band < image.Count; band++)
            {
                foreach (string filter in haar.SpectralFilters(level, image.Count))
                {
                    int sign = filter switch { "H" => -1, "L" => 1, _ => 0 };
                    int partner = (band + step) % image.Count;
                    queue.Run("haar", padded.Size, fine, band, partner, sign, step, haar.Halo, coarse, subbands);
                    for (int subband = 0; subband < (sign < 0 || level == haar.Levels ? 4 : 3); subband++)
                    {
                        yield return new DevicePlane(subbands, subband);
                    }
                }
            }
        }
    }
}
