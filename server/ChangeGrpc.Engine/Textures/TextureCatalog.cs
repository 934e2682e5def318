using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Textures;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Textures;

/// <summary>Makes the textures that a request names.</summary>
internal static class TextureCatalog
{
    public static ITexture[] Create(
        IEnumerable<Texture> chosen, TextureSettings settings, GreyScale grey, int bands, Size scene, Run run)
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

        // No region is longer than the scene, and a longer reach would only widen the halo.
        int reach = Math.Min(settings.Reach, Math.Max(scene.Width, scene.Height));
        return [.. textures.Select<Texture, ITexture>(texture => texture switch
        {
            Texture.Spectral => new SpectralBands(),
            Texture.Ap => new AttributeProfile(grey, [.. settings.Deviations], reach),
            Texture.Wt2D => new StationaryHaar(settings.WaveletLevels, AlongBands: false),
            Texture.Wt3D => new StationaryHaar(settings.WaveletLevels, AlongBands: true),
            _ => throw new ArgumentOutOfRangeException(nameof(chosen), texture, "The texture has no implementation."),
        })];
    }
}
