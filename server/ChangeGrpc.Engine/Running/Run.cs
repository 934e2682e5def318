using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Running;

/// <summary>What an operation works with: its files, its threads and its line to the user.</summary>
internal sealed class Run(
    OperationDeclaration operation,
    IMessage request,
    InputFiles inputs,
    OutputFolder outputs,
    Action<IMessage> observer,
    RunHost host,
    TileCodec codec,
    CancellationToken cancellation) : IDisposable
{
    private const int DefaultTileSize = 512;

    private readonly List<Warning> warnings = [];
    private readonly List<(string Code, string Lead)> doubts = [];
    private readonly RunSettings settings = OperationDeclaration.RunSettingsOf(request);
    private readonly TileExecutor executor = new(Devices.Open(DeviceOf(request, host)));
    private readonly SortedSet<string> devices = new(StringComparer.Ordinal);
    private List<Warning>? setAside;
    private StageProgress progress = new([], observer);

    public OperationDeclaration Operation => operation;

    public OutputFolder Outputs => outputs;

    public CancellationToken Cancellation => cancellation;

    /// <summary>What each image was understood to be, in the order in which they were opened.</summary>
    public List<ImageInfo> Images { get; } = [];

    /// <summary>What has done the dense work so far.</summary>
    public string Device => devices.Count > 0 ? string.Join(", ", devices) : Devices.Cpu;

    /// <summary>What the request, or else its server, asks for.</summary>
    public Device WantedDevice => DeviceOf(request, host);

    public IgnoredOptions Ignores => field ??= new IgnoredOptions(operation, request, Warn);

    /// <summary>More threads than cores would only take more memory.</summary>
    public int Threads =>
        settings.HasThreads ? Math.Min(settings.Threads, 4 * Environment.ProcessorCount) : Environment.ProcessorCount;

    /// <summary>For parallel work that is not tiles.</summary>
    public ParallelOptions Workers => new() { MaxDegreeOfParallelism = Threads, CancellationToken = cancellation };

    public DataFile Locate(InputFile file) => inputs.Locate(file);

    /// <inheritdoc cref="RunHost.MayRun"/>
    public bool MayRun(InputFile file) => host.MayRun?.Invoke(file) ?? true;

    /// <summary>Notes a device that a task used by its own means.</summary>
    public void Used(string device) => devices.Add(device);

    /// <inheritdoc cref="TileContext.Release"/>
    public void Release() => executor.Release();

    /// <summary>Lists the stages that the operation may go through, in their order.</summary>
    public void Plan(IEnumerable<Stage> stages) => progress = new([.. stages, Stage.Finishing], observer);

    /// <param name="subject">What the stage works on, if it comes more than once.</param>
    public void Begin(Stage stage, string subject = "")
    {
        cancellation.ThrowIfCancellationRequested();
        PixelPool.Trim();
        progress.Begin(stage, $"{stage.Name} {subject}".TrimEnd());
    }

    /// <summary>Tells how much of the stage is done, and throws if the run was cancelled.</summary>
    public void Advance(double share)
    {
        cancellation.ThrowIfCancellationRequested();
        host.Pulse?.Invoke();
        progress.Advance(share);
    }

    public void Warn(string code, string message)
    {
        (setAside ?? warnings).Add(new Warning { Code = code, Message = message });
        if (setAside is null)
        {
            observer(warnings[^1]);
        }
    }

    /// <summary>
    /// Does one of many like pieces of work, whose warnings and doubts go to a list and not to the user.
    /// </summary>
    public T Quietly<T>(List<Warning> notes, Func<T> work)
    {
        (var outer, setAside, int doubted) = (setAside, notes, doubts.Count);
        try
        {
            return work();
        }
        finally
        {
            setAside = outer;
            doubts.RemoveRange(doubted, doubts.Count - doubted);
        }
    }

    /// <summary>Does work of which no working file is needed afterwards, and frees their room on the disk.</summary>
    public T Passing<T>(Func<T> work)
    {
        var lasting = outputs.ScratchFiles().ToHashSet();
        var result = work();
        executor.CloseFiles();
        Array.ForEach([.. outputs.ScratchFiles().Except(lasting)], OutputFolder.Discard);
        return result;
    }

    /// <summary>Warns of what makes the whole result doubtful. The headline then begins with it.</summary>
    /// <param name="lead">One short sentence.</param>
    public void Doubt(string code, string lead, string explanation)
    {
        doubts.Add((code, lead));
        Warn(code, $"{lead} {explanation}");
    }

    /// <summary>Takes a doubt that no longer holds out of the result.</summary>
    public void Dispel(string code)
    {
        doubts.RemoveAll(doubt => doubt.Code == code);
        warnings.RemoveAll(warning => warning.Code == code);
    }

    /// <summary>The first line of the result: an operation's own, after any doubts.</summary>
    public string Headline(string findings) => string.Join(' ', doubts.Select(each => each.Lead).Append(findings));

    /// <summary>Every warning, for when all the dense work is done.</summary>
    public IReadOnlyList<Warning> FinalWarnings()
    {
        Ignores.WarnOfRest();
        Ignores.Unless(
            settings.Device != V1.Device.Opencl || devices.Count > 0,
            "this run has no step that a device can do",
            "device");
        Ignores.Unless(
            settings.Device is not (V1.Device.Cuda or V1.Device.Directml) || devices.Count > 0,
            "only a network runs on it",
            "device");
        return warnings;
    }

    /// <summary>Streams a result, such as a hot spot, to the caller.</summary>
    public void Publish(IMessage result) => observer(result);

    /// <summary>Runs a task on every tile of a scene, row by row, as the work of the current stage.</summary>
    /// <param name="planes">
    /// About how many planes a task holds at once; tiles are smaller if they are very many.
    /// </param>
    /// <param name="halo">
    /// How far beyond a tile it looks. Tiles are larger if that is far, and fit the cache if it is very near.
    /// </param>
    /// <returns>The results in order. Each is disposed when the next is asked for.</returns>
    public IEnumerable<TResult> Tiles<TResult>(ITileTask<TResult> task, Size scene, int planes = 1, int? halo = null)
    {
        int size = (planes, halo) switch
        {
            _ when settings.HasTileSize => settings.TileSize,
            ( > 64, _) or ( >= 8, <= 8) => DefaultTileSize / 2,
            (_, > 64) => 2 * DefaultTileSize,
            _ => DefaultTileSize,
        };
        var tiles = new Tiling(new Rectangle(default, scene), size);
        foreach (var (index, result) in Map(task, tiles.RowByRow()).Index())
        {
            yield return result;
            Advance((index + 1.0) / tiles.Count);
        }
    }

    /// <summary>
    /// Runs a task on some windows. The results come in order; each is disposed when the next is asked for.
    /// </summary>
    public IEnumerable<TResult> Map<TResult>(ITileTask<TResult> task, IEnumerable<Rectangle> windows)
    {
        var tiles = host.Tiles is { } remote
            ? TileScheduler.Remote(
                task,
                windows,
                remote,
                host.Kept,
                codec,
                WantedDevice,
                host.Kept?.TaskPath() ?? outputs.ScratchPath(".task"),
                cancellation)
            : TileScheduler.Local(task, windows, executor, Threads, cancellation);
        foreach (var (result, device, failure) in tiles)
        {
            using var held = result as IDisposable;
            if (device is not null)
            {
                devices.Add(device);
            }

            if (failure is not null && devices.Add(Devices.Cpu))
            {
                Warn("DEVICE_FAILED", $"The device failed, and the processor took over: {failure}.");
            }

            yield return result;
        }
    }

    public void Dispose()
    {
        executor.Dispose();
        PixelPool.Trim();
    }

    private static Device DeviceOf(IMessage request, RunHost host) =>
        OperationDeclaration.RunSettingsOf(request).Device is not V1.Device.Unspecified and var chosen
            ? chosen
            : host.Device;
}
