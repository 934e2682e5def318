using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Learning;
using ChangeGrpc.Engine.Textures;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Textures;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Landcover;

/// <summary>What land cover is learned from: an image's bands, and then its textures.</summary>
internal sealed record ImageFeatures(RasterSource Image, IReadOnlyList<ITexture> Textures)
    : IFeatures, ITileTask<BandStack>
{
    public IReadOnlyList<(string Group, string Name)> Names =>
    [
        .. from texture in Textures
           from name in texture.FeatureNames([.. Image.Names.Select((_, band) => $"band{band + 1}")])
           select (texture.Name, name),
    ];

    /// <summary>
    /// The features that a model describes. Its Haar transforms stand for their context at several scales.
    /// </summary>
    public static ImageFeatures Of(Model model, RasterSource image)
    {
        var catalog = new TextureCatalog(
            model.TextureSettings, new GreyScale(model.GreyRange[0], model.GreyRange[1]), image.Grid.Size);
        return new ImageFeatures(image, [.. model.Textures.Select(catalog.Create).Select(WaveletContext.ForLearning)]);
    }

    public IEnumerable<Plane<float>> Compute(Rectangle window, SourceReader reader)
    {
        int halo = Textures.Max(texture => texture.Halo);
        using var bands = reader.Read(Image, Rectangle.Inflate(window, halo, halo));
        foreach (var feature in Textures.SelectMany(texture => reader.Processor.Features(texture, bands, window)))
        {
            Nodata.Copy(bands[0], feature);
            yield return feature;
        }
    }

    public BandStack Run(Rectangle window, SourceReader reader) =>
        new(Compute(window, reader).Select(feature => feature.Crop(window)));
}
