using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Clouds;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Products;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>Applies a raster that the user gave as a mask, whether it is a provider's or their own.</summary>
internal static class GivenMasks
{
    /// <param name="kind">Unspecified to have it told from the mask.</param>
    public static RasterSource Apply(RasterSource image, RasterSource mask, MaskKind kind, Run run)
    {
        if (kind == MaskKind.Unspecified && (kind = MaskRecognition.KindOf(mask, run)) != MaskKind.Binary)
        {
            run.Warn(
                "MASK_RECOGNISED",
                $"{mask} was read as {CloudMaskNames.Title(kind)}, and its clouds and shadows were left out. "
                + "If it is something else, give --mask-kind.");
        }

        if (kind != MaskKind.Binary)
        {
            return CloudMask.Apply(image, mask, kind, run);
        }

        var marks = LabelSource.On(image, RasterInputs.AsMap(mask), run).Codes;
        return image with { Masks = [.. image.Masks, new SourceMask(marks, MaskReason.Given)] };
    }
}
