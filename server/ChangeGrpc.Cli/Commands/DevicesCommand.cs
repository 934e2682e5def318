using System.CommandLine;
using System.Numerics;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.OpenCL;
using ChangeGrpc.V1;

namespace ChangeGrpc.Cli.Commands;

internal static class DevicesCommand
{
    public static Command Create()
    {
        var command = new Command("devices", "List what --device can choose on this machine.");
        command.SetAction(parsed => List(parsed.InvocationConfiguration.Output));
        return command;
    }

    private static void List(TextWriter output)
    {
        output.WriteLine($"cpu     {Environment.ProcessorCount} cores, with {8 * Vector<byte>.Count}-bit vectors");
        foreach (var device in OpenClDevice.All)
        {
            output.WriteLine(
                $"opencl  {device.Name}: {(device.IsGpu ? "a GPU" : "not a GPU")}, {device.Memory / 1e9:0.#} GB");
        }

        output.WriteLine($"auto    takes {Devices.NameOf(Device.Auto)}");
    }
}
