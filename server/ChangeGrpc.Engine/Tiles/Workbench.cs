using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Imaging.Processing;

namespace ChangeGrpc.Engine.Tiles;

/// <summary>A tile's result, with the device that had a part in it and any failure of that device.</summary>
internal sealed record Worked<TResult>(TResult Result, string? Device, string? Failure);

/// <summary>
/// Where one process runs tile tasks: its open files and its device, which the CPU takes over if it fails.
/// </summary>
internal sealed class Workbench(Processor processor) : IDisposable
{
    private readonly SourceReader reader = new() { Processor = processor };
    private string? failure;

    public SourceReader Reader => reader;

    public Worked<TResult> Run<TResult>(ITileTask<TResult> task, Rectangle window)
    {
        try
        {
            return new(task.Run(window, reader), processor.UsedDevice, failure);
        }
        catch (DeviceException fault)
        {
            (reader.Processor, failure) = (Processor.Cpu, fault.Message);
            return Run(task, window);
        }
    }

    public void Dispose() => reader.Dispose();
}
