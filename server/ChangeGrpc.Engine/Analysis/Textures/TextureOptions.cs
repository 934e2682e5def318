using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Textures;

/// <summary>Which texture each setting is for.</summary>
internal static class TextureOptions
{
    private static readonly (Texture[] Readers, string[] Fields)[] Settings =
    [
        ([Texture.Wt2D, Texture.Wt3D], ["wavelet_levels"]),
        ([Texture.Ap], ["attributes", "deviations", "areas", "diagonals", "inertias"]),
        ([Texture.Ap, Texture.Mp, Texture.Dmp], ["reach"]),
        ([Texture.Mp, Texture.Dmp], ["radii"]),
        ([Texture.Glcm, Texture.Occurrence], ["windows"]),
        ([Texture.Glcm], ["steps", "directions", "levels", "measures"]),
        ([Texture.Psi], ["lines", "tolerance", "line_length"]),
        ([Texture.Fractal], ["fractal_window"]),
        ([Texture.Gabor], ["wavelengths", "orientations"]),
        ([Texture.Contourlet], ["wedges"]),
    ];

    private static readonly (RegionAttribute Attribute, string Field)[] Thresholds =
    [
        (RegionAttribute.Deviation, "deviations"), (RegionAttribute.Area, "areas"),
        (RegionAttribute.Diagonal, "diagonals"), (RegionAttribute.Inertia, "inertias"),
    ];

    /// <summary>Whether a texture is computed from grey levels, and not from the values themselves.</summary>
    public static bool UsesGreyLevels(Texture texture) =>
        texture is Texture.Ap or Texture.Glcm or Texture.Psi or Texture.Mp or Texture.Dmp or Texture.Fractal;

    public static void WarnOfIgnored(IReadOnlyCollection<Texture> chosen, TextureSettings settings, Run run)
    {
        foreach (var (readers, fields) in Settings)
        {
            string names = string.Join(" or ", readers).ToLowerInvariant();
            run.Ignores.Unless(
                readers.Any(chosen.Contains), $"it is for the texture {names}, which is not used", fields);
        }

        foreach (var (attribute, field) in Thresholds)
        {
            run.Ignores.Unless(
                settings.Attributes.Contains(attribute),
                $"attributes does not name {attribute}".ToLowerInvariant(),
                field);
        }
    }
}
