using System.Runtime.InteropServices;
using ChangeGrpc.Gdal.Interop;

namespace ChangeGrpc.Gdal;

/// <summary>A failure inside GDAL, in GDAL's words.</summary>
public sealed class GdalException(string message) : IOException(message)
{
    private const int Failure = 3;

    /// <summary>
    /// Whether writing failed, for a call that both reads and writes. GDAL tells this only in words.
    /// </summary>
    public bool IsFullDisk =>
        ((string[])["No space", "disk space", "quota", "Write error", "WriteEncoded", "sqlite3_"])
            .Any(Message.Contains);

    internal static GdalException Last() =>
        new(Marshal.PtrToStringUTF8(Cpl.CPLGetLastErrorMsg()) is { Length: > 0 } message
            ? message
            : "GDAL gave no reason");

    /// <summary>Throws unless a CPLErr or OGRErr is zero.</summary>
    internal static void Check(int status)
    {
        if (status != 0)
        {
            throw Last();
        }
    }

    internal static nint NotNull(nint pointer) => pointer != 0 ? pointer : throw Last();

    /// <summary>For calls that return nothing: throws if this thread has had a failure since the last reset.</summary>
    internal static void ThrowIfReported() => Check(Cpl.CPLGetLastErrorType() >= Failure ? 1 : 0);
}
