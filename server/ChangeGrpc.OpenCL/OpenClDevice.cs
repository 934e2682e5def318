using System.Collections.Concurrent;
using System.Text;
using ChangeGrpc.Imaging.Processing;
using Silk.NET.OpenCL;

namespace ChangeGrpc.OpenCL;

/// <summary>An OpenCL device. Its program is built at first use, and lasts as long as the process.</summary>
public sealed unsafe class OpenClDevice
{
    private static readonly Lazy<CL?> Library = new(Load);
    private static readonly Lazy<OpenClDevice[]> Found = new(Find);

    private readonly Lazy<(nint Context, nint Program)> built;
    private readonly ConcurrentBag<CommandQueue> idle = [];

    private OpenClDevice(nint id)
    {
        Id = id;
        Name = Encoding.UTF8.GetString(Info(DeviceInfo.Name)).TrimEnd('\0').Trim();
        IsGpu = ((DeviceType)BitConverter.ToUInt64(Info(DeviceInfo.Type))).HasFlag(DeviceType.Gpu);
        Memory = BitConverter.ToInt64(Info(DeviceInfo.GlobalMemSize));
        built = new(Build);
    }

    /// <summary>GPUs first, and those with more memory before the rest; none if there is no OpenCL.</summary>
    public static IReadOnlyList<OpenClDevice> All => Found.Value;

    public string Name { get; }

    public bool IsGpu { get; }

    /// <summary>In bytes.</summary>
    public long Memory { get; }

    internal static CL Api => Library.Value!;

    internal nint Id { get; }

    internal nint Context => built.Value.Context;

    internal nint Program => built.Value.Program;

    internal static void Check(int status, string step)
    {
        if (status != 0)
        {
            throw new DeviceException($"OpenCL gave {(ErrorCodes)status} when {step}");
        }
    }

    /// <summary>A queue of the caller's own, until it is disposed.</summary>
    internal CommandQueue RentQueue() =>
        idle.TryTake(out var queue) ? queue : new CommandQueue(this, idle.Add);

    private static CL? Load()
    {
        try
        {
            return CL.GetApi();
        }
        catch (Exception failure) when (failure is FileNotFoundException or DllNotFoundException)
        {
            return null;
        }
    }

    private static OpenClDevice[] Find()
    {
        const int Most = 32;
        nint* platforms = stackalloc nint[Most], ids = stackalloc nint[Most];
        uint platformCount = 0, count = 0;
        if (Library.Value is null || Api.GetPlatformIDs(Most, platforms, &platformCount) != 0)
        {
            return [];
        }

        List<OpenClDevice> devices = [];
        for (int platform = 0; platform < Math.Min(Most, platformCount); platform++)
        {
            if (Api.GetDeviceIDs(platforms[platform], DeviceType.All, Most, ids, &count) == 0)
            {
                devices.AddRange(
                    new Span<nint>(ids, (int)Math.Min(Most, count)).ToArray().Select(id => new OpenClDevice(id)));
            }
        }

        return [.. devices.OrderByDescending(device => (device.IsGpu, device.Memory))];
    }

    private static byte[] Source()
    {
        var assembly = typeof(OpenClDevice).Assembly;
        using var source = new MemoryStream();
        foreach (string name in assembly.GetManifestResourceNames().Order(StringComparer.Ordinal))
        {
            using var file = assembly.GetManifestResourceStream(name)!;
            file.CopyTo(source);
        }

        return source.ToArray();
    }

    /// <summary>Zeros if the driver does not say.</summary>
    private byte[] Info(DeviceInfo item)
    {
        byte[] value = new byte[1024];
        fixed (byte* start = value)
        {
            Api.GetDeviceInfo(Id, item, (nuint)value.Length, start, null);
        }

        return value;
    }

    private (nint Context, nint Program) Build()
    {
        var (id, source) = (Id, Source());
        var length = (nuint)source.Length;
        int status;
        nint context = Api.CreateContext(null, 1, &id, null, null, &status);
        Check(status, "opening the device");
        fixed (byte* text = source, options = "-cl-std=CL1.2 -w\0"u8)
        {
            byte* first = text;
            nint program = Api.CreateProgramWithSource(context, 1, &first, &length, &status);
            Check(status, "reading the kernels");
            Check(Api.BuildProgram(program, 1, &id, options, null, null), "building the kernels");
            return (context, program);
        }
    }
}
