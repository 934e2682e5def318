namespace ChangeGrpc.Gdal.Interop;

[Flags]
internal enum OpenFlags : uint
{
    Raster = 0x02,
    Vector = 0x04,
    VerboseError = 0x40,
}
