using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Types;

/// <summary>What an image's bands and pixels allow the indices, and what the user is told of it.</summary>
internal static class IndexBands
{
    /// <summary>In metres: the pixel of Wen et al. (2016).</summary>
    public const double PapersPixel = 2;

    /// <summary>The size of a pixel in metres, with a warning if it has to be assumed.</summary>
    public static double PixelSize(RasterSource image, GroundArea ground, IndexSettings settings, Run run)
    {
        if (!settings.HasPixelSize && ground.PixelMetres is null)
        {
            run.Warn(
                "PIXEL_SIZE_ASSUMED",
                $"{image} does not tell the size of its pixels, so {PapersPixel} m was assumed. Give --pixel-size.");
        }

        return settings.HasPixelSize ? settings.PixelSize : ground.PixelMetres ?? PapersPixel;
    }

    /// <summary>Refuses bands that nothing can be computed of, and says what is missing from others.</summary>
    public static void Check(RasterSource image, IndexSettings settings, Run run)
    {
        if (image.Names.Count > 1 && !BandRoles.Visible.Any(role => image.Has(role)))
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"Which of the {image.Names.Count} bands of {image} are red, green, "
                + $"blue and near infrared is not known: {BandRoles.Advice}.",
                "band_settings");
        }

        if (image.Names.Count == 1)
        {
            run.Warn("BANDS_MISSING", $"{image} has one band, so only buildings can be found, by their brightness.");
        }
        else if (!image.Has(BandRoles.Nir))
        {
            run.Warn(
                "BANDS_MISSING",
                $"No band of {image} is known to be near infrared, so water is not found, "
                + $"and vegetation only by its green. If one is, {BandRoles.Advice}.");
        }
        else if (Reflectance(image, settings) is null)
        {
            run.Warn(
                "NDVI_FOR_EVI",
                "EVI needs reflectance, so vegetation was found by NDVI. Give --scale and --offset to use EVI.");
        }

        if (IndexTask.HasColor(image) && !image.Has(BandRoles.Yellow))
        {
            run.Warn("NO_YELLOW", "There is no yellow band, so the soil index used the mean of red and green.");
        }
    }

    /// <summary>What turns each band into reflectance; null if that is not known.</summary>
    public static LinearMap[]? Reflectance(RasterSource image, IndexSettings settings)
    {
        // Images are read in their declared units, and the user's scale is for the values that they store.
        if (settings.HasScale)
        {
            var given = LinearMap.Scaling(settings.Scale, settings.Offset);
            return
            [
                .. image.Names.Zip(image.Bands, (_, band) =>
                    band.Declared is null ? given : new LinearMap(band.Offset, band.Scale).Then(given)),
            ];
        }

        bool isDeclared = !image.AsBrightness && image.Bands.All(band => band.Scale is > 0 and not 1);
        return isDeclared ? [.. image.Bands.Select(_ => new LinearMap(0, 1))] : null;
    }

    /// <summary>Warns of the settings that are for other indices than these.</summary>
    public static void WarnOfIgnored(IReadOnlyList<string> indices, IndexSettings settings, Run run)
    {
        run.Ignores.Unless(
            indices.Contains("ndwi"), "water needs green and near infrared bands", "water_threshold", "water_area");
        run.Ignores.Unless(
            indices.Contains("ysi"), "soil needs red, green and blue bands", "soil_threshold", "soil_area");
        run.Ignores.Unless(
            IndexThresholds.VegetationAmong(indices) is not null,
            "these bands show no vegetation",
            "vegetation_threshold");
        run.Ignores.Unless(settings.HasScale, "scale is not given", "offset");
        run.Ignores.Unless(
            indices.Contains("evi") || settings.Offset != 0 || settings.Range.Count > 0,
            "only EVI depends on it, and that needs red, blue and near infrared bands",
            "scale");
    }
}
