using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.Tests.Imaging;

internal static class TextureChecks
{
    /// <summary>Every feature of a window of some bands, or of all of them, with NaN at nodata.</summary>
    public static Plane<float>[] Compute(this ITexture texture, Plane<float>[] bands, Rectangle? part = null)
    {
        var window = part ?? bands[0].Window;
        var image = Images.Read(bands, Rectangle.Inflate(window, texture.Halo, texture.Halo));
        return [.. texture.Stack(image, window)];
    }
}
