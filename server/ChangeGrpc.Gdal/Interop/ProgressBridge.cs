using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace ChangeGrpc.Gdal.Interop;

/// <summary>Lets GDAL report progress to a delegate, which stops the work by throwing.</summary>
internal sealed unsafe class ProgressBridge : IDisposable
{
    private readonly Action<double> progress;
    private GCHandle self;
    private ExceptionDispatchInfo? thrown;

    public ProgressBridge(Action<double> progress)
    {
        this.progress = progress;
        self = GCHandle.Alloc(this);
    }

    public static delegate* unmanaged<double, nint, nint, int> Callback => &Report;

    public nint Data => GCHandle.ToIntPtr(self);

    /// <summary>Throws what the delegate threw, now that there are no native frames to cross.</summary>
    public void Rethrow() => thrown?.Throw();

    public void Dispose() => self.Free();

    [UnmanagedCallersOnly]
    private static int Report(double fraction, nint message, nint data)
    {
        var bridge = (ProgressBridge)GCHandle.FromIntPtr(data).Target!;
        try
        {
            bridge.progress(fraction);
            return 1;
        }
        catch (Exception exception)
        {
            bridge.thrown = ExceptionDispatchInfo.Capture(exception);
            return 0;
        }
    }
}
