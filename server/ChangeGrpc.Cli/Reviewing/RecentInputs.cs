using System.Text.Json;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Cli.Reviewing;

/// <summary>Where the inputs of this user's latest results lie, so that those can be reviewed.</summary>
/// <remarks>
/// A result names no path, as it is the same wherever it is made and may be passed on. So the paths are noted here, by
/// the hash of its summary. The Python client does the same, in <c>core/recent_inputs.py</c>.
/// </remarks>
internal static class RecentInputs
{
    private const int FormatVersion = 1;
    private const int MostResults = 1000;

    private static readonly JsonSerializerOptions Layout =
        new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    private static string Folder => Path.Combine(
        Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify),
        "changegrpc-recent");

    /// <summary>A failure is passed over: a review then asks where the inputs are.</summary>
    public static void Note(DetectRequest request, string result)
    {
        var paths = OperationDeclaration.Of(request).Inputs(request)
            .GroupBy(input => input.Parameter.Field.Name, input => Lasting(input.File.Path))
            .Where(files => !files.Any(MayHoldSecret))
            .ToDictionary(files => files.Key, files => files.ToArray());
        try
        {
            var notes = Directory.CreateDirectory(Folder).GetFiles("*.json");
            File.WriteAllText(NoteOf(result), JsonSerializer.Serialize(new Entry(FormatVersion, paths), Layout));
            notes.OrderByDescending(note => note.LastWriteTimeUtc).Skip(MostResults).ToList()
                .ForEach(note => note.Delete());
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
        }
    }

    /// <summary>The paths for each parameter; none if the result was made elsewhere, or long ago.</summary>
    public static Dictionary<string, string[]> Of(string result)
    {
        try
        {
            return JsonSerializer.Deserialize<Entry>(File.ReadAllText(NoteOf(result)), Layout)?.Inputs ?? [];
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or JsonException)
        {
            return [];
        }
    }

    private static bool MayHoldSecret(string path) => path.Contains("://") && path.AsSpan().ContainsAny('?', '@');

    /// <summary>A path that holds in any working folder. What GDAL or a server reads by other rules stays.</summary>
    private static string Lasting(string path) =>
        (path.Contains(':') || path.StartsWith("/vsi", StringComparison.Ordinal)) && !Path.Exists(path)
            ? path
            : Path.GetFullPath(path);

    private static string NoteOf(string result) =>
        Path.Combine(Folder, $"{FileHash.Of(Path.Combine(result, OperationDeclaration.SummaryFile), default)}.json");

    private sealed record Entry(int FormatVersion, Dictionary<string, string[]>? Inputs);
}
