namespace ChangeGrpc.Gdal;

/// <summary>
/// GDAL's data types. A file may have others, such as 64-bit integers, which read as floats all the same.
/// </summary>
public enum PixelType
{
    Unknown = 0,
    Unsigned8 = 1,
    Unsigned16 = 2,
    Signed16 = 3,
    Unsigned32 = 4,
    Signed32 = 5,
    Real32 = 6,
    Real64 = 7,
}
