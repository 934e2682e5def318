using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>An ONNX file that was found whole and self-contained. No other bytes ever reach the runtime.</summary>
internal sealed record NetworkFile(DataFile File, byte[] Bytes, OnnxModel Model)
{
    /// <summary>The tag of the format's version, which is the first field of every ONNX file.</summary>
    private const byte FirstByte = 0x08;

    private const int LongestQuote = 60;

    /// <summary>
    /// Whether a file is meant as a network. Its content decides; its name counts only where that is no model at all,
    /// so that the error speaks of what the user meant.
    /// </summary>
    public static bool Is(DataFile file) => Start(file) switch
    {
        [FirstByte, ..] => true,
        var start => OtherForm(start) is not null
            || (file.Name.EndsWith(".onnx", StringComparison.OrdinalIgnoreCase) && start is not [(byte)'{', ..]),
    };

    public static NetworkFile Read(DataFile file)
    {
        if (OtherForm(Start(file)) is { } form)
        {
            throw Refusal(file, $"is not an ONNX file, but {form}");
        }

        if (new FileInfo(file.Path).Length > Array.MaxLength)
        {
            throw Refusal(file, "is larger than 2 GB, which an ONNX file cannot be", Reasons.LimitExceeded);
        }

        byte[] bytes = System.IO.File.ReadAllBytes(file.Path);
        var model = Parse(bytes) is { Graph.Outputs.Count: > 0, OperatorSets.Count: > 0 } whole
            ? whole
            : throw Refusal(file, "is not an ONNX file, or is truncated or damaged", Reasons.FileUnreadable);
        return ExternalData.IsIn(model)
            ? throw Refusal(
                file,
                "refers to external data files, which are never read. Save it as one file: in Python, "
                + "onnx.save(onnx.load(OLD), NEW)")
            : new NetworkFile(file, bytes, model);
    }

    public static InvalidInputException Refusal(
        DataFile file, string problem, string reason = Reasons.UnsuitableData) =>
        new(reason, $"The network '{file.Name}' {problem}.", "model");

    /// <summary>Text from a file, made fit for one line of a message.</summary>
    public static string Quote(string text) => $"'{Plain(text, LongestQuote)}'";

    /// <inheritdoc cref="Quote"/>
    public static string Plain(string text, int longest) =>
        string.Concat(text.Take(longest).Select(letter => char.IsControl(letter) ? ' ' : letter))
        + (text.Length > longest ? "..." : "");

    public InvalidInputException Refusal(string problem) => Refusal(File, problem);

    private static OnnxModel? Parse(byte[] bytes)
    {
        try
        {
            return OnnxModel.Parser.WithDiscardUnknownFields(true).ParseFrom(bytes);
        }
        catch (InvalidProtocolBufferException)
        {
            return null;
        }
    }

    /// <summary>What users take for a network's ONNX file.</summary>
    private static string? OtherForm(ReadOnlySpan<byte> start) => start switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] or [0x80, >= 2 and <= 5, ..] =>
            "an archive or a PyTorch checkpoint. Unpack it, or export it with torch.onnx.export",
        _ when start.StartsWith("version https://git-lfs"u8) => "Git LFS's pointer to one. Download the file itself",
        _ => null,
    };

    private static byte[] Start(DataFile file)
    {
        using var reader = new BinaryReader(
            System.IO.File.Exists(file.Path) ? System.IO.File.OpenRead(file.Path) : throw RasterFiles.Missing(file));
        return reader.ReadBytes(32);
    }
}
