using System.Buffers;
using System.Numerics;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Planes;
using Silk.NET.OpenCL;
using static ChangeGrpc.OpenCL.OpenClDevice;

namespace ChangeGrpc.OpenCL;

/// <summary>
/// One thread's OpenCL command queue, with kernels and memory that are used again. Only reading waits.
/// </summary>
internal sealed unsafe class CommandQueue : IDisposable
{
    /// <summary>Work groups of one shape spare a driver compiling a kernel for each size of tile.</summary>
    private const int GroupSide = 8;

    private readonly OpenClDevice device;
    private readonly Action<CommandQueue> release;
    private readonly nint handle;
    private readonly Dictionary<string, nint> kernels = [];
    private readonly Dictionary<ulong, Stack<nint>> pools = [];
    private readonly List<(byte[] Bytes, MemoryHandle Pin)> sending = [];

    public CommandQueue(OpenClDevice device, Action<CommandQueue> release)
    {
        int status;
        (this.device, this.release) = (device, release);
        handle = Api.CreateCommandQueue(device.Context, device.Id, CommandQueueProperties.None, &status);
        Check(status, "making a queue");
    }

    /// <summary>Room for some values, which start as anything.</summary>
    public DeviceMemory Rent<T>(long count)
        where T : unmanaged
    {
        ulong size = BitOperations.RoundUpToPowerOf2((ulong)Math.Max(1, count * sizeof(T)));
        var pool = CollectionsMarshal.GetValueRefOrAddDefault(pools, size, out _) ??= [];
        if (!pool.TryPop(out nint handle))
        {
            int status;
            handle = Api.CreateBuffer(device.Context, MemFlags.ReadWrite, (nuint)size, null, &status);
            Check(status, "taking memory");
        }

        return new DeviceMemory(handle, pool);
    }

    public DeviceMemory Planes(int count, Rectangle window) => Rent<float>((long)count * window.Width * window.Height);

    public DeviceMemory Upload<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        var memory = Rent<T>(values.Length);
        Write(MemoryMarshal.AsBytes(values), memory, 0);
        return memory;
    }

    /// <summary>Sends planes of one size end to end, in one transfer.</summary>
    public DeviceMemory Upload(Plane<float>[] planes)
    {
        int size = planes[0].Span.Length * sizeof(float);
        var memory = Planes(planes.Length, planes[0].Window);
        byte[] copy = ArrayPool<byte>.Shared.Rent(checked(size * planes.Length));
        foreach (var (index, plane) in planes.Index())
        {
            MemoryMarshal.AsBytes(plane.Span).CopyTo(copy.AsSpan(index * size));
        }

        Send(copy, size * planes.Length, memory, 0);
        return memory;
    }

    public void Write(ReadOnlySpan<byte> bytes, DeviceMemory memory, long offset)
    {
        if (bytes.IsEmpty)
        {
            return;
        }

        byte[] copy = ArrayPool<byte>.Shared.Rent(bytes.Length);
        bytes.CopyTo(copy);
        Send(copy, bytes.Length, memory, offset);
    }

    /// <summary>
    /// Queues a kernel over a grid. It is given the grid's size first, and must ignore items beyond it.
    /// </summary>
    /// <param name="arguments">
    /// Memory, whole numbers, floats, sizes as int2, and planes as memory and an index.
    /// </param>
    public void Run(string name, Size grid, params ReadOnlySpan<object> arguments)
    {
        nint kernel = Kernel(name);
        uint place = 0;
        void Set<T>(T value)
            where T : unmanaged =>
                Check(Api.SetKernelArg(kernel, place++, (nuint)sizeof(T), &value), $"calling {name}");

        Set(grid);
        foreach (object argument in arguments)
        {
            switch (argument)
            {
                case DeviceMemory memory:
                    Set(memory.Handle);
                    break;
                case DevicePlane plane:
                    Set(plane.Memory.Handle);
                    Set(plane.Index);
                    break;
                case float real:
                    Set(real);
                    break;
                case Size pair:
                    Set(pair);
                    break;
                default:
                    Set((int)argument);
                    break;
            }
        }

        static nuint Whole(int items) => (nuint)((items + GroupSide - 1) / GroupSide * GroupSide);
        nuint* items = stackalloc nuint[] { Whole(grid.Width), Whole(grid.Height) };
        nuint* group = stackalloc nuint[] { GroupSide, GroupSide };
        Check(Api.EnqueueNdrangeKernel(handle, kernel, 2, null, items, group, 0, null, null), $"starting {name}");
    }

    /// <summary>Has the device start on what is queued.</summary>
    public void Flush() => Check(Api.Flush(handle), "starting work");

    public Plane<float> Read(DevicePlane plane, Plane<float> target)
    {
        var size = (nuint)target.Span.Length * sizeof(float);
        fixed (float* start = target.Span)
        {
            Check(
                Api.EnqueueReadBuffer(
                    handle, plane.Memory.Handle, true, (nuint)plane.Index * size, size, start, 0, null, null),
                "fetching a result");
        }

        return target;
    }

    /// <summary>A queue that has failed is not used again.</summary>
    public void Dispose()
    {
        if (Api.Finish(handle) != 0)
        {
            return;
        }

        foreach (var (bytes, pin) in sending)
        {
            pin.Dispose();
            ArrayPool<byte>.Shared.Return(bytes);
        }

        sending.Clear();
        release(this);
    }

    /// <param name="rented">From the shared pool, to which it returns once the queue has finished.</param>
    private void Send(byte[] rented, int length, DeviceMemory memory, long offset)
    {
        sending.Add((rented, rented.AsMemory().Pin()));
        void* start = sending[^1].Pin.Pointer;
        Check(
            Api.EnqueueWriteBuffer(handle, memory.Handle, false, (nuint)offset, (nuint)length, start, 0, null, null),
            "sending a tile");
    }

    private nint Kernel(string name)
    {
        if (!kernels.TryGetValue(name, out nint kernel))
        {
            kernel = Api.CreateKernel(device.Program, name, out int status);
            Check(status, $"finding {name}");
            kernels[name] = kernel;
        }

        return kernel;
    }
}
