using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Hosting;

namespace ChangeGrpc.Server.Files;

/// <summary>The one folder on the server whose files requests may name by path.</summary>
internal sealed class DataRoot
{
    private const int MostLinks = 40;

    private readonly string? root;

    public DataRoot(ServerSettings settings)
    {
        if (settings.DataRoot is not { } given)
        {
            return;
        }

        root = Directory.Exists(given) && Real(Path.GetFullPath(given)) is { } real
            ? AsFolder(real)
            : throw ServerSettings.Refusal($"data-root '{given}' is not a folder.");
        string data = AsFolder(Real(Path.GetFullPath(settings.DataDirectory)) ?? settings.DataDirectory);
        if (data.StartsWith(root, StringComparison.Ordinal) || root.StartsWith(data, StringComparison.Ordinal))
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

        string? real = path.Contains('\0') ? null : Real(Path.GetFullPath(path, root));
        if (real is null || !real.StartsWith(root, StringComparison.Ordinal) || !File.Exists(real))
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

    private static string AsFolder(string path) => Path.EndsInDirectorySeparator(path)
        ? path
        : path + Path.DirectorySeparatorChar;

    /// <summary>A full path with every link in it followed; null if they go round in a circle.</summary>
    private static string? Real(string path, int links = 0)
    {
        if (Path.GetDirectoryName(Path.TrimEndingDirectorySeparator(path)) is not { } parent)
        {
            return path;
        }

        if (links > MostLinks || Real(parent, links) is not { } folder)
        {
            return null;
        }

        var entry = new FileInfo(Path.Combine(folder, Path.GetFileName(Path.TrimEndingDirectorySeparator(path))));
        return entry.LinkTarget is { } target ? Real(Path.GetFullPath(target, folder), links + 1) : entry.FullName;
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
