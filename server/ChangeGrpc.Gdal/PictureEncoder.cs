using ChangeGrpc.Gdal.Interop;
using static ChangeGrpc.Gdal.Interop.RasterApi;

namespace ChangeGrpc.Gdal;

/// <summary>Encodes pictures for the web. Pixels are four bytes each: red, green, blue and alpha.</summary>
public static unsafe class PictureEncoder
{
    public static byte[] Jpeg(Size size, ReadOnlySpan<byte> pixels) => Encode("JPEG", "QUALITY=85", 3, size, pixels);

    public static byte[] Png(Size size, ReadOnlySpan<byte> pixels) => Encode("PNG", "ZLEVEL=3", 4, size, pixels);

    private static byte[] Encode(string driver, string option, int bands, Size size, ReadOnlySpan<byte> pixels)
    {
        (int width, int height) = (size.Width, size.Height);
        using var picture = GDALCreate(GdalLibrary.Driver("MEM"), "", width, height, bands, PixelType.Unsigned8, null)
            .OrThrow();
        fixed (byte* first = pixels[..(4 * width * height)])
        {
            for (int band = 0; band < bands; band++)
            {
                GdalException.Check(GDALRasterIOEx(
                    GDALGetRasterBand(picture, band + 1), 1, 0, 0, width, height, first + band, width, height,
                    PixelType.Unsigned8, 4, 4L * width, 0));
            }
        }

        string path = $"/vsimem/{Guid.NewGuid():N}";
        GDALCreateCopy(GdalLibrary.Driver(driver), path, picture, 0, [option, null], 0, 0).OrThrow().Finish();
        byte* buffer = Cpl.VSIGetMemFileBuffer(path, out long length, takeOver: 1);
        byte[] encoded = new ReadOnlySpan<byte>(buffer, (int)length).ToArray();
        Cpl.VSIFree((nint)buffer);
        return encoded;
    }
}
