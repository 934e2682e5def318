using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Clouds;
using ChangeGrpc.Engine.Reading.Products;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Finds a provider's masks among the bands of an image, as stacks from cloud services have them.</summary>
internal static class MaskBands
{
    public static bool SeesGround(SourceBand band) =>
        CloudMaskNames.KindOf(band.Description) == MaskKind.Unspecified
            && !CloudMaskNames.IsAuxiliary(band.Description);

    /// <summary>The image without those bands, and without the ground that they mark.</summary>
    public static OpenedImage Apply(OpenedImage image, ImageOptions options, Run run)
    {
        var source = image.Source;
        SourceBand[] ground = [.. source.Bands.Where(SeesGround)];
        if (ground.Length == 0 || ground.Length == source.Bands.Count)
        {
            return image;
        }

        var masked = source with { Bands = ground };
        var applied = MaskKind.Unspecified;
        foreach (var band in source.Bands.Where(_ => !options.KeepClouds))
        {
            // These two have several bands, which cannot be told apart once they are stacked.
            if (CloudMaskNames.KindOf(band.Description) is var kind
                and not (MaskKind.Unspecified or MaskKind.Udm2 or MaskKind.MskClassi))
            {
                masked = CloudMask.Apply(masked, source with { Bands = [band], Masks = [] }, kind, run);
                applied = applied is MaskKind.Unspecified or MaskKind.Binary ? kind : applied;
            }
        }

        return image with { Source = masked, MaskKind = applied };
    }
}
