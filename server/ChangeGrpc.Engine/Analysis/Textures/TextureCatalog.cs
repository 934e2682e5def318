using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Morphology;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Textures;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Textures;

/// <summary>Makes textures by a request's settings, and checks what their declarations cannot.</summary>
internal sealed class TextureCatalog(TextureSettings settings, GreyScale grey, Size scene)
{
    private const int LeastReach = 32;

    /// <summary>With the settings and grey range that a model was trained with.</summary>
    public static TextureCatalog Of(Model model, Size scene) =>
        new(model.TextureSettings, new GreyScale(model.GreyRange[0], model.GreyRange[1]), scene);

    /// <summary>The range that a user gave, or else the one that fits a sample.</summary>
    public static GreyScale GreyRange(IList<double> given, float[] sample) => given switch
    {
        [] => GreyScale.Fit(sample),
        [var low, var high] when low < high => new GreyScale(low, high),
        _ => throw new InvalidInputException(
            Reasons.InvalidOption, "range must be two numbers, the lower first, such as 0,255.", "range"),
    };

    public ITexture[] Create(IEnumerable<Texture> chosen, int bands, Run run)
    {
        List<Texture> textures = [.. chosen.Distinct()];
        if (bands == 1 && textures.Remove(Texture.Wt3D))
        {
            if (textures.Count == 0)
            {
                throw new InvalidInputException(
                    Reasons.UnsuitableData, "wt3d needs at least two bands; with one, use wt2d.");
            }

            run.Warn("TEXTURE_LEFT_OUT", "The 3D wavelet texture needs at least two bands, and was left out.");
        }

        TextureOptions.WarnOfIgnored(textures, settings, run);
        return [.. textures.Select(Create)];
    }

    public ITexture Create(Texture texture) => texture switch
    {
        Texture.Spectral => new SpectralBands(),
        Texture.Ap => AttributeProfile(),
        Texture.Wt2D or Texture.Wt3D => new StationaryHaar(settings.WaveletLevels, texture == Texture.Wt3D),
        Texture.Glcm => Glcm(),
        Texture.Occurrence => new Occurrence([.. Odd("windows", settings.Windows).Distinct()]),
        Texture.Psi => new PixelShapeIndex(grey, settings.Lines, settings.Tolerance, settings.LineLength),
        Texture.Mp or Texture.Dmp => new MorphologicalProfile(
            grey, [.. settings.Radii.Distinct().Order()], Reach(2 * settings.Radii.Max() + 1), texture == Texture.Dmp),
        Texture.Fractal => new Fractal(grey, Odd("fractal_window", [settings.FractalWindow])[0]),
        Texture.Gabor => new Gabor([.. settings.Wavelengths.Distinct()], settings.Orientations),
        Texture.Contourlet => settings.Wedges.All(int.IsPow2)
            ? new Contourlet([.. settings.Wedges])
            : throw Refusal("wedges", "must each be 2, 4 or 8"),
        _ => throw new ArgumentOutOfRangeException(nameof(texture), texture, "The texture has no implementation."),
    };

    private AttributeProfile AttributeProfile()
    {
        AttributeFilter[] filters = [.. settings.Attributes.SelectMany(attribute => attribute switch
        {
            RegionAttribute.Area => settings.Areas.Select(area => new AttributeFilter(RegionMeasure.Area, area)),
            RegionAttribute.Diagonal =>
                settings.Diagonals.Select(size => new AttributeFilter(RegionMeasure.Diagonal, size)),
            RegionAttribute.Inertia =>
                settings.Inertias.Select(size => new AttributeFilter(RegionMeasure.Inertia, size)),
            _ => settings.Deviations.Select(size => new AttributeFilter(RegionMeasure.Deviation, size)),
        }).Distinct()];

        // A region that is longer than a diagonal passes that filter anyway.
        double widest = filters.Max(filter => filter.Measure switch
        {
            RegionMeasure.Area => Math.Sqrt(filter.Threshold),
            RegionMeasure.Diagonal => filter.Threshold / 3,
            _ => 0,
        });
        return new AttributeProfile(grey, filters, Reach(widest));
    }

    private Glcm Glcm()
    {
        int[] sides = Odd("windows", settings.Windows);
        if (settings.Steps.Count != 1 && settings.Steps.Count != sides.Length)
        {
            throw Refusal("steps", $"must be one number, or one for each of the {sides.Length} windows");
        }

        GlcmWindow[] windows =
            [.. sides.Select((side, i) => new GlcmWindow(side, settings.Steps[i % settings.Steps.Count])).Distinct()];
        if (windows.Any(window => window.Step >= window.Side))
        {
            throw Refusal("steps", "must each be less than their window");
        }

        var measures = settings.Measures.Contains(Measure.All)
            ? Enum.GetValues<GlcmMeasure>()
            : settings.Measures.Select(measure => Enum.Parse<GlcmMeasure>($"{measure}"));
        return new Glcm(grey, settings.Levels, windows, [.. settings.Directions.Distinct()], [.. measures.Distinct()]);
    }

    /// <summary>No region is longer than the scene, and a longer reach would only widen the halo.</summary>
    private int Reach(double widest) =>
        Math.Min(
            settings.HasReach ? settings.Reach : Math.Max(LeastReach, (int)Math.Ceiling(3 * widest)),
            Math.Max(scene.Width, scene.Height));

    private static int[] Odd(string field, IEnumerable<int> sides) =>
        sides.All(int.IsOddInteger) ? [.. sides] : throw Refusal(field, "must be odd, so that a window has a middle");

    private static InvalidInputException Refusal(string field, string problem) =>
        new(Reasons.InvalidOption, $"{field.Replace('_', '-')} {problem}.", $"texture_settings.{field}");
}
