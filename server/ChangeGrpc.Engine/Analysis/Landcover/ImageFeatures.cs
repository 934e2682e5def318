using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Analysis.Textures;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Textures;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Landcover;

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
        var catalog = TextureCatalog.Of(model, image.Grid.Size);
        return new ImageFeatures(
            model.Calibrated ? image : image.AsStored(),
            [.. model.Textures.Select(catalog.Create).Select(WaveletContext.ForLearning)]);
    }

    public IEnumerable<Plane<float>> Compute(Rectangle window, TileContext context)
    {
        int halo = Textures.Max(texture => texture.Halo);
        using var bands = context.Read(Image, Rectangle.Inflate(window, halo, halo));
        foreach (var feature in Textures.SelectMany(texture => context.Processor.Features(texture, bands, window)))
        {
            Nodata.Copy(bands[0], feature);
            yield return feature;
        }
    }

    public BandStack Run(Rectangle window, TileContext context) =>
        new(Compute(window, context).Select(feature => feature.Crop(window)));
}
