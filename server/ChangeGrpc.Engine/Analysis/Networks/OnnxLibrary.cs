using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Protocol;
using Microsoft.ML.OnnxRuntime;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>Finds and loads ONNX Runtime, once per process, when the first network is run.</summary>
public static partial class OnnxLibrary
{
    /// <summary>The environment variable that names another build of the library, such as one for a GPU.</summary>
    public const string Variable = "CHANGEGRPC_ONNXRUNTIME";

    private const string NoTelemetry = "ORT_DISABLE_TELEMETRY";

    /// <summary>That of the bindings, which would call past the end of an older library's functions.</summary>
    private static readonly Version Oldest = new(1, 24);

    private static readonly Lazy<string> Release = new(Load);

    /// <summary>Where the library lies, with those that it loads. Asking does not load it.</summary>
    public static string Folder => Path.GetDirectoryName(Location)!;

    /// <summary>Loads the library if need be, and gives its version.</summary>
    /// <exception cref="InvalidInputException">There is none that can be used.</exception>
    internal static string EnsureLoaded() => Release.Value;

    private static string FileName => OperatingSystem.IsWindows() ? "onnxruntime.dll"
        : OperatingSystem.IsMacOS() ? "libonnxruntime.dylib"
        : "libonnxruntime.so";

    private static string? Chosen =>
        Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } path ? Path.GetFullPath(path) : null;

    private static string Location => Chosen is not { } path
        ? Path.Combine(AppContext.BaseDirectory, "onnxruntime", FileName)
        : Directory.Exists(path) ? Path.Combine(path, FileName) : path;

    private static string Load()
    {
        // Microsoft's builds report to it unless this is set before they start. .NET's own variables are a copy.
        Environment.SetEnvironmentVariable(NoTelemetry, "1");
        if (!OperatingSystem.IsWindows() && SetVariable(NoTelemetry, "1", overwrite: 1) != 0)
        {
            throw new InvalidOperationException($"{NoTelemetry} could not be set.");
        }

        string source = Chosen is null ? "that comes with ChangeGrpc" : $"that {Variable} names";
        if (!NativeLibrary.TryLoad(Location, out nint library) || VersionOf(library) is not { } version)
        {
            throw Refusal($"The ONNX Runtime {source} cannot be loaded on this machine.");
        }

        if (!Version.TryParse(version.Split('-', '+')[0], out var number) || number < Oldest)
        {
            throw Refusal($"The ONNX Runtime {source} has version {version}.");
        }

        Bind(library);
        return version;
    }

    private static unsafe string? VersionOf(nint library) =>
        NativeLibrary.TryGetExport(library, "OrtGetApiBase", out nint entry)
            ? Marshal.PtrToStringUTF8(((delegate* unmanaged<delegate* unmanaged<nint>*>)entry)()[1]())
            : null;

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Bind(nint library)
    {
        OrtEnv.DisableDllImportResolver = true;
        NativeLibrary.SetDllImportResolver(
            typeof(OrtEnv).Assembly, (name, _, _) => name is "onnxruntime" or "onnxruntime.dll" ? library : 0);

        // Its errors come as exceptions too, and its warnings are for a network's makers.
        var options = new EnvironmentCreationOptions
        {
            logId = "changegrpc",
            logLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };
        OrtEnv.CreateInstanceWithOptions(ref options).DisableTelemetryEvents();
    }

    private static InvalidInputException Refusal(string problem) => new(
        Reasons.InvalidOption, $"{problem} Set {Variable} to the {FileName} of version {Oldest} or later.", "model");

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);
}
