using System.Text.RegularExpressions;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Microsoft.ML.OnnxRuntime;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>A network in ONNX Runtime. Any number of threads may run it at once.</summary>
/// <remarks>
/// Each window is worked by one thread. That keeps the cores busier than sharing a window does, and makes its result
/// the same for any number of threads.
/// </remarks>
internal sealed partial class NetworkSession : IDisposable
{
    private const int LongestCause = 280;

    private static readonly (Device Device, string Provider)[] Gpus =
        [(Device.Cuda, "CUDAExecutionProvider"), (Device.Directml, "DmlExecutionProvider")];

    private readonly InferenceSession session;

    private NetworkSession(InferenceSession session, Device device, string? gpuFailure) =>
        (this.session, Device, GpuFailure) = (session, device, gpuFailure);

    public Device Device { get; }

    /// <summary>Why the processor has it, though the runtime is one for a GPU.</summary>
    public string? GpuFailure { get; }

    public static NetworkSession Open(DataFile file, Device wanted)
    {
        var network = NetworkFile.Read(file);
        string[] providers = OrtEnv.Instance().GetAvailableProviders();
        var gpu = Gpus.Where(each => providers.Contains(each.Provider)).Select(each => each.Device)
            .FirstOrDefault(device => wanted == device || wanted == Device.Auto);
        bool insists = wanted is Device.Cuda or Device.Directml;
        string? failure = null;
        try
        {
            if (gpu != Device.Unspecified)
            {
                return new NetworkSession(Load(network, gpu), gpu, null);
            }
        }
        catch (Exception fault) when (fault is OnnxRuntimeException or EntryPointNotFoundException)
        {
            failure = Cause(fault);
        }

        if (insists)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                $"device is {$"{wanted}".ToLowerInvariant()}, but " + (failure is null
                    ? $"this ONNX Runtime is not built for it. Set {OnnxLibrary.Variable} to one that is"
                    : $"the network did not start on it ({failure}). Check its driver and libraries")
                + ", or choose auto or cpu.",
                "run.device");
        }

        try
        {
            return new NetworkSession(Load(network, Device.Cpu), Device.Cpu, failure);
        }
        catch (OnnxRuntimeException fault)
        {
            throw network.Refusal($"cannot be loaded: {Cause(fault)}");
        }
    }

    /// <summary>The runtime's message, without its boilerplate and the places in its own source.</summary>
    public static string Cause(Exception fault) => NetworkFile.Plain(
        Spaces().Replace(SourcePlaces().Replace(fault.Message, ""), " ").Trim(' ', '.'), LongestCause);

    /// <exception cref="OnnxRuntimeException">The network failed on these inputs.</exception>
    public IDisposableReadOnlyCollection<OrtValue> Run(string[] inputs, OrtValue[] tensors, string[] outputs)
    {
        using var options = new RunOptions { LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL };
        if (Device == Device.Cpu)
        {
            return session.Run(options, inputs, tensors, outputs);
        }

        // DirectML takes one call at a time, and a GPU's memory would not hold a window for each core.
        lock (session)
        {
            return session.Run(options, inputs, tensors, outputs);
        }
    }

    public void Dispose() => session.Dispose();

    private static InferenceSession Load(NetworkFile network, Device device)
    {
        using var options = new SessionOptions
        {
            IntraOpNumThreads = 1,
            InterOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
            EnableMemoryPattern = device != Device.Directml,
        };

        // The runtime would take the bytes for its own other format if they had its mark, and those were not checked.
        options.AddSessionConfigEntry("session.load_model_format", "ONNX");
        if (device == Device.Cuda)
        {
            options.AppendExecutionProvider_CUDA();
        }
        else if (device == Device.Directml)
        {
            options.AppendExecutionProvider_DML();
        }

        return new InferenceSession(network.Bytes, options);
    }

    [GeneratedRegex(
        @"\[ErrorCode:\w+\]|Non-zero status code returned|Name:'.*?' Status Message:|"
        + @"\S+\.(cc|h|cpp):\d+( [^(]*\(.*?\)( const)?( \[with .*?\])?(?= ))?")]
    private static partial Regex SourcePlaces();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
