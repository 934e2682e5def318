using Microsoft.Win32.SafeHandles;

namespace ChangeGrpc.Gdal.Interop;

internal sealed class CrsHandle() : SafeHandleZeroOrMinusOneIsInvalid(ownsHandle: true)
{
    protected override bool ReleaseHandle()
    {
        CrsApi.OSRRelease(handle);
        return true;
    }
}
