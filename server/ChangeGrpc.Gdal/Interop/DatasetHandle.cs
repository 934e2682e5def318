using Microsoft.Win32.SafeHandles;

namespace ChangeGrpc.Gdal.Interop;

/// <summary>An open GDAL dataset. It serves one thread at a time.</summary>
internal sealed class DatasetHandle() : SafeHandleZeroOrMinusOneIsInvalid(ownsHandle: true)
{
    /// <summary>Closes a dataset that was written, and throws if the last of it could not be.</summary>
    public void Finish()
    {
        Cpl.CPLErrorReset();
        Dispose();
        GdalException.ThrowIfReported();
    }

    public DatasetHandle OrThrow() => IsInvalid ? throw GdalException.Last() : this;

    protected override bool ReleaseHandle()
    {
        RasterApi.GDALClose(handle);
        return true;
    }
}
