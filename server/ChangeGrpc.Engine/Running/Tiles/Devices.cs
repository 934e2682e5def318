using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Processing;
using ChangeGrpc.OpenCL;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>What a choice of device comes to on this machine. OpenCL is not loaded unless it is asked for.</summary>
public static class Devices
{
    public const string Cpu = "cpu";

    /// <exception cref="InvalidInputException">OpenCL was asked for, and there is none.</exception>
    public static string NameOf(Device choice) => IsCpu(choice) ? Cpu : Find(choice).Name;

    /// <inheritdoc cref="NameOf"/>
    internal static Processor Open(Device choice) => IsCpu(choice) ? Processor.Cpu : Find(choice).Processor;

    /// <summary>The other GPUs are for networks, which open them for themselves.</summary>
    private static bool IsCpu(Device choice) => choice is not (Device.Auto or Device.Opencl);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (string Name, Processor Processor) Find(Device choice) =>
        OpenClDevice.All.FirstOrDefault(device => device.IsGpu || choice == Device.Opencl) is { } found
            ? (found.Name, new OpenClProcessor(found))
            : choice == Device.Auto
            ? (Cpu, Processor.Cpu)
            : throw new InvalidInputException(
                Reasons.InvalidOption,
                "device is opencl, but there is no OpenCL device. Install your GPU's driver, or choose auto or cpu.",
                "run.device");
}
