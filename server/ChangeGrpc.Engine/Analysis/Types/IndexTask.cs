using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Engine.Analysis.Types;

/// <summary>The indices that an image's bands allow, with MBI first.</summary>
/// <param name="Maps">What turns each band into reflectance, or else into the earlier date's values.</param>
internal sealed record IndexTask(
    RasterSource Image,
    IReadOnlyList<LinearMap> Maps,
    bool IsReflectance,
    GreyScale Grey,
    BuildingIndex Buildings) : ITileTask<BandStack>
{
    public IReadOnlyList<string> Names => ["mbi", .. Spectral().Select(index => index.Name)];

    public static bool HasColor(RasterSource image) => image.Has(BandRoles.Red, BandRoles.Green, BandRoles.Blue);

    public BandStack Run(Rectangle window, TileContext context)
    {
        using var bands = Read(Rectangle.Inflate(window, Buildings.Halo, Buildings.Halo), context);
        using var levels = Brightness(bands);
        using var near = new BandStack(bands.Select(band => band.Crop(window)));
        Grey.Quantize(levels.Span, levels.Span);
        return new BandStack([Buildings.Compute(levels, window), .. Spectral().Select(index => index.Compute(near))]);
    }

    public BandStack Read(Rectangle window, TileContext context)
    {
        var bands = context.Read(Image, window);
        foreach (var (band, map) in bands.Zip(Maps))
        {
            map.Apply(band.Span);
        }

        return bands;
    }

    /// <summary>The highest of the visible bands, or the only band.</summary>
    public Plane<float> Brightness(BandStack bands) =>
        SpectralIndices.Brightness(bands.Count == 1
            ? bands
            : [.. BandRoles.Visible.Where(role => Image.Has(role)).Select(role => bands[Image.Place(role)])]);

    private IEnumerable<(string Name, Func<BandStack, Plane<float>> Compute)> Spectral()
    {
        (int red, int green, int blue, int nir) = (
            Image.Place(BandRoles.Red),
            Image.Place(BandRoles.Green),
            Image.Place(BandRoles.Blue),
            Image.Place(BandRoles.Nir));
        if (IsReflectance && Image.Has(BandRoles.Nir, BandRoles.Red, BandRoles.Blue))
        {
            yield return ("evi", bands => SpectralIndices.Evi(bands[nir], bands[red], bands[blue]));
        }

        if (Image.Has(BandRoles.Nir, BandRoles.Red))
        {
            yield return ("ndvi", bands => SpectralIndices.NormalizedDifference(bands[nir], bands[red]));
        }
        else if (HasColor(Image))
        {
            yield return ("exg", bands => SpectralIndices.ExcessGreen(bands[red], bands[green], bands[blue]));
        }

        if (Image.Has(BandRoles.Nir, BandRoles.Green))
        {
            yield return ("ndwi", bands => SpectralIndices.NormalizedDifference(bands[green], bands[nir]));
        }

        if (HasColor(Image))
        {
            int[] yellow = Image.Has(BandRoles.Yellow) ? [Image.Place(BandRoles.Yellow)] : [red, green];
            yield return ("ysi", bands => YellowSoil(new BandStack(yellow.Select(band => bands[band])), bands[blue]));
        }
    }

    private static Plane<float> YellowSoil(BandStack yellow, Plane<float> blue)
    {
        using var mean = yellow.Mean();
        return SpectralIndices.NormalizedDifference(mean, blue);
    }
}
