using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Vegetation;

/// <summary>Holds a request against its images: which index and bands it comes to, and what it asks in vain.</summary>
internal static class VegetationOptions
{
    public static void CheckWindows(VegetationRequest request)
    {
        if (request.Window % 2 == 0 || request.ChangeWindow % 2 == 0)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                "window and change-window must be odd, so that a window has a middle.",
                "window");
        }
    }

    /// <exception cref="InvalidInputException">The image lacks a band that the index needs.</exception>
    public static VegetationIndex Index(VegetationRequest request, RasterSource image, Run run)
    {
        var index = request.Index != VegetationIndex.Auto ? request.Index
            : image.Has(BandRoles.Nir) ? VegetationIndex.Ndvi
            : VegetationIndex.Green;
        if (!image.Has(Roles(index)))
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"Vegetation needs {string.Join(", ", Roles(index))} at both dates, "
                + $"but they share {string.Join(", ", image.Names)}: {BandRoles.Advice}.",
                "band_settings");
        }

        const string AsRecorded = "the index ndvi takes the bands as they are";
        bool usesColor = index != VegetationIndex.Ndvi;
        run.Ignores.Unless(request.Shadows, "shadows is off", "repair");
        run.Ignores.Unless(usesColor, AsRecorded, "repair");
        run.Ignores.Unless(usesColor || request.Pairing != Pairing.Unspecified, AsRecorded, "haze");
        return index;
    }

    /// <summary>Red, green and blue, and then near infrared if the index needs it.</summary>
    public static RasterSource Bands(RasterSource image, VegetationIndex index) =>
        image with { Bands = [.. Roles(index).Select(role => image.Bands[image.Place(role)])] };

    private static string[] Roles(VegetationIndex index) =>
        index == VegetationIndex.Ndvi ? [.. BandRoles.Colors, BandRoles.Nir] : [.. BandRoles.Colors];
}
