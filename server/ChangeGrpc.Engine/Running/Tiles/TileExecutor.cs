using ChangeGrpc.Imaging.Processing;

namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>Runs tile tasks in this process. If their device fails, the CPU takes over.</summary>
internal sealed class TileExecutor(Processor processor) : IDisposable
{
    private readonly TileContext context = new() { Processor = processor };
    private string? failure;

    public TileOutcome<TResult> Run<TResult>(ITileTask<TResult> task, Rectangle window)
    {
        try
        {
            return new(task.Run(window, context), processor.UsedDevice, failure);
        }
        catch (DeviceException fault)
        {
            (context.Processor, failure) = (Processor.Cpu, fault.Message);
            return Run(task, window);
        }
    }

    /// <inheritdoc cref="OpenRasters.Close"/>
    public void CloseFiles() => context.Rasters.Close();

    /// <inheritdoc cref="TileContext.Release"/>
    public void Release() => context.Release();

    public void Dispose() => context.Dispose();
}
