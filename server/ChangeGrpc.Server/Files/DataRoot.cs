using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Settings;

namespace ChangeGrpc.Server.Files;

/// <summary>The one folder on the server whose files requests may name by path.</summary>
internal sealed class DataRoot
{
    private readonly string? root;

    public DataRoot(ServerSettings settings)
    {
        if (settings.DataRoot is not { } given)
        {
            return;
        }

        root = Directory.Exists(given) && RealPath.Of(given) is { } real
            ? real
            : throw ServerSettings.Refusal($"data-root '{given}' is not a folder.");
        string data = RealPath.Of(settings.DataDirectory) ?? settings.DataDirectory;
        if (RealPath.IsWithin(data, root) || RealPath.IsWithin(root, data))
        {
            throw ServerSettings.Refusal(
                "data-root and data-dir must lie apart, or users could read each other's files.");
        }
    }

    /// <summary>
    /// The real path of a file under the root. What lies outside it is as missing as what does not exist.
    /// </summary>
    /// <param name="path">From the root, or in full.</param>
    public string Resolve(string path, string field)
    {
        if (root is null)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption, "This server has no data root, so it takes no path. Upload the file.", field);
        }

        string? real = path.Contains('\0') ? null : RealPath.Of(Path.GetFullPath(path, root));
        if (real is null || !RealPath.IsWithin(real, root) || !File.Exists(real))
        {
            throw new InvalidInputException(
                Reasons.FileMissing, $"There is no file '{path}' under the server's data root.", field);
        }

        return TellingSideCar(real) is { } sideCar
            ? throw new InvalidInputException(
                Reasons.FileUnreadable,
                $"A part of '{path}' is in {Path.GetFileName(sideCar)}, and a server reads no side-car files. "
                + "Convert it to one GeoTIFF.",
                field)
            : real;
    }

    /// <summary>A file beside this one without which it would be misread.</summary>
    private static string? TellingSideCar(string path)
    {
        string kind = Path.GetExtension(path);
        string[] endings = kind.Length > 2 ? [$"{kind[..2]}{kind[^1]}w", $"{kind}w", ".wld", $"{kind}.msk"] : [];
        string[] telling = ["<SRS", "<GeoTransform", "<NoDataValue", "<Description"];
        var notes = new FileInfo($"{path}.aux.xml");
        return notes is { Exists: true, Length: > 0 and < 1 << 24 }
            && telling.Any(File.ReadAllText(notes.FullName).Contains)
            ? notes.FullName
            : endings.SelectMany(ending => (string[])[ending.ToLowerInvariant(), ending.ToUpperInvariant()])
                .Select(ending => Path.ChangeExtension(path, ending))
                .FirstOrDefault(File.Exists);
    }
}
