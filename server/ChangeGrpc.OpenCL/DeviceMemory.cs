namespace ChangeGrpc.OpenCL;

/// <summary>
/// Memory on a device. Disposing gives it to the queue's next commands, which run after the present ones.
/// </summary>
internal readonly record struct DeviceMemory(nint Handle, Stack<nint> Pool) : IDisposable
{
    public void Dispose() => Pool.Push(Handle);
}
