using System.Globalization;
using System.Runtime.InteropServices;
using ChangeGrpc.Gdal.Interop;
using static ChangeGrpc.Gdal.Interop.RasterApi;

namespace ChangeGrpc.Gdal;

/// <summary>A raster that is open for reading. It serves one thread at a time.</summary>
/// <remarks>
/// It reads at full resolution only. Overviews are never touched: they may be stale, or in a file that an upload
/// names.
/// </remarks>
public sealed unsafe class RasterDataset : IDisposable
{
    private const int MaskPerDataset = 0x02;

    private RasterDataset(DatasetHandle handle) => Handle = handle;

    public int BandCount => GDALGetRasterCount(Handle);

    public string Driver => Marshal.PtrToStringUTF8(GDALGetDescription(GDALGetDatasetDriver(Handle)))!;

    public Size Size => new(GDALGetRasterXSize(Handle), GDALGetRasterYSize(Handle));

    /// <summary>Of the blocks in which its first band is stored.</summary>
    public Size BlockSize
    {
        get
        {
            GDALGetBlockSize(Band(1), out int width, out int height);
            return new Size(width, height);
        }
    }

    /// <summary>Whether a block holds all the bands, so that reading one decodes every one.</summary>
    public bool IsInterleaved => Item("INTERLEAVE", "IMAGE_STRUCTURE") == "PIXEL";

    /// <summary>For a container of several rasters, the names that open them.</summary>
    public IEnumerable<string> Subdatasets => Enumerable.Range(1, int.MaxValue - 1)
        .Select(number => Item($"SUBDATASET_{number}_NAME", "SUBDATASETS"))
        .TakeWhile(name => name.Length > 0);

    internal DatasetHandle Handle { get; }

    /// <exception cref="GdalException">It is not a raster that may be opened.</exception>
    public static RasterDataset Open(DataFile file) => new(file.Open(OpenFlags.Raster));

    /// <summary>Reads the header of a raster that has at least one band.</summary>
    public RasterInfo Describe()
    {
        bool placed = GDALGetGeoTransform(Handle, out var transform) == 0
            && transform != new Affine(0, 1, 0, 0, 0, 1) && double.IsNormal(transform.Determinant);
        var grid = new RasterGrid(
            GDALGetRasterXSize(Handle),
            GDALGetRasterYSize(Handle),
            placed ? transform : null,
            placed ? Crs.ToWkt(GDALGetSpatialRef(Handle)) : null);
        BandInfo[] bands = [.. Enumerable.Range(1, BandCount).Select(DescribeBand)];
        return new RasterInfo(
            Driver,
            grid,
            bands,
            IsComplex: bands.Any(band => GDALDataTypeIsComplex(band.Type) != 0),
            HasMask: GDALGetMaskFlags(Band(1)) == MaskPerDataset,
            Palette())
        {
            Raw = placed ? RawPlacement.None : RawPlacement.Of(Handle),
        };
    }

    /// <summary>An item of its metadata; empty if there is none.</summary>
    /// <remarks>The netCDF driver of GDAL 3.6 gives its subdatasets only as a whole list.</remarks>
    public string Item(string name, string domain = "") =>
        Marshal.PtrToStringUTF8(CSLFetchNameValue(GDALGetMetadata(Handle, domain), name)) ?? "";

    /// <summary>An item of a band's metadata; empty if there is none.</summary>
    public string BandItem(int band, string name) =>
        Marshal.PtrToStringUTF8(GDALGetMetadataItem(Band(band), name, "")) ?? "";

    public PixelType TypeOf(int band) => GDALGetRasterDataType(Band(band));

    public string BandName(int band) => Marshal.PtrToStringUTF8(GDALGetDescription(Band(band))) ?? "";

    /// <summary>Reads a window of a band into rows that start <paramref name="stride"/> values apart.</summary>
    public void Read(int band, Rectangle window, Span<float> target, int stride) =>
        Read(Band(band), window, target, stride, PixelType.Real32);

    /// <summary>The same as whole numbers of 16 bits.</summary>
    public void Read(int band, Rectangle window, Span<ushort> target, int stride) =>
        Read(Band(band), window, target, stride, PixelType.Unsigned16);

    /// <summary>The same as bytes.</summary>
    public void Read(int band, Rectangle window, Span<byte> target, int stride) =>
        Read(Band(band), window, target, stride, PixelType.Unsigned8);

    /// <summary>Reads the mask band likewise: zero is nodata.</summary>
    public void ReadMask(Rectangle window, Span<float> target, int stride) =>
        Read(GDALGetMaskBand(Band(1)), window, target, stride, PixelType.Real32);

    public void Dispose() => Handle.Dispose();

    private void Read<T>(nint band, Rectangle window, Span<T> target, int stride, PixelType type)
        where T : unmanaged
    {
        fixed (T* first = target[..((window.Height - 1) * stride + window.Width)])
        {
            GdalException.Check(GDALRasterIOEx(
                band, 0, window.X, window.Y, window.Width, window.Height, first, window.Width, window.Height,
                type, sizeof(T), (long)stride * sizeof(T), 0));
        }

        GC.KeepAlive(this);
    }

    private nint Band(int number) => GdalException.NotNull(GDALGetRasterBand(Handle, number));

    private BandInfo DescribeBand(int number)
    {
        nint band = Band(number);
        double nodata = GDALGetRasterNoDataValue(band, out int isSet);
        return new BandInfo(
            number,
            BandName(number),
            GDALGetRasterDataType(band),
            GDALGetRasterColorInterpretation(band),
            isSet != 0 ? nodata : null)
        {
            Scale = GDALGetRasterScale(band, 0),
            Offset = GDALGetRasterOffset(band, 0),
            Unit = Marshal.PtrToStringUTF8(GDALGetRasterUnitType(band)) ?? "",
            HidesSign = GDALGetRasterDataType(band) == PixelType.Unsigned8
                && Marshal.PtrToStringUTF8(GDALGetMetadataItem(band, "PIXELTYPE", "IMAGE_STRUCTURE")) == "SIGNEDBYTE",
            Nanometres = Wavelength(band),
            ClassNames = BandItem(number, BandInfo.ClassNamesItem),
        };
    }

    /// <summary>Files give it in nanometres or in micrometres, and no light that we use is ambiguous.</summary>
    private static double? Wavelength(nint band)
    {
        string? text = Marshal.PtrToStringUTF8(GDALGetMetadataItem(band, "wavelength", ""))
            ?? Marshal.PtrToStringUTF8(GDALGetMetadataItem(band, "CENTRAL_WAVELENGTH_UM", "IMAGERY"));
        return double.TryParse(text?.Split(' ')[0], CultureInfo.InvariantCulture, out double value)
            ? value < 100 ? 1000 * value : value
            : null;
    }

    private Color[] Palette()
    {
        nint table = GDALGetRasterColorTable(Band(1));
        var colors = new Color[table == 0 ? 0 : GDALGetColorEntryCount(table)];
        for (int i = 0; i < colors.Length; i++)
        {
            short* entry = GDALGetColorEntry(table, i);
            colors[i] = Color.FromArgb((byte)entry[3], (byte)entry[0], (byte)entry[1], (byte)entry[2]);
        }

        return colors;
    }
}
