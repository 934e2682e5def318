using System.Text.Json;
using System.Text.Json.Nodes;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Running.Files;

/// <summary>The files of a folder that its summary.json accounts for, which alone may be replaced.</summary>
/// <remarks>
/// A summary lists its files with their sizes, which tell them from others of the same name. A hash would not do:
/// QGIS changes some bytes of a GeoPackage by merely opening it. The first release listed none, so what it wrote is
/// told by proto/first-release-files.json: for each operation, the files that go with each entry of a summary.
/// </remarks>
internal sealed class ResultInventory
{
    public const string FilesKey = "files";

    /// <summary>Lists what other operations have left in the folder, so that they can still replace it.</summary>
    public const string EarlierFilesKey = "earlier_files";

    private const long LargestSummary = 1 << 30;

    private readonly string folder;
    private readonly Dictionary<string, long?> sizes = [];

    /// <summary>Is empty if the folder has no summary, or one that is not ours.</summary>
    public ResultInventory(string folder)
    {
        this.folder = folder;
        try
        {
            var file = new FileInfo(Path.Combine(folder, OperationDeclaration.SummaryFile));
            if (file is { Exists: true, Length: < LargestSummary }
                && SummaryJson.Load(folder) is { } summary
                && summary["format_version"] is not null && summary["versions"]?["changegrpc"] is not null)
            {
                sizes = Listed(summary).DistinctBy(entry => entry.Name).ToDictionary();
                sizes[file.Name] = null;
                InputHashes = [.. Hashes(summary["request"])];
            }
        }
        catch (Exception failure)
            when (failure is JsonException or InvalidOperationException or FormatException or ArgumentException)
        {
            // Another program's file of the same name.
        }
    }

    /// <summary>The SHA-256 of each file that the result was made from.</summary>
    public IReadOnlyList<string> InputHashes { get; } = [];

    /// <summary>The files that are there as they were written.</summary>
    public IEnumerable<string> Intact => sizes.Keys.Where(IsIntact);

    /// <summary>The entries that list some files of a folder in a summary.</summary>
    public static JsonArray Describe(string folder, IEnumerable<string> names) =>
        [.. names.Select(name => new JsonObject { ["name"] = name, ["size"] = SizeOf(Path.Combine(folder, name)) })];

    public bool Lists(string name) => sizes.ContainsKey(name);

    public bool IsIntact(string name) => sizes.TryGetValue(name, out long? listed)
        && SizeOf(Path.Combine(folder, name)) is { } size && size == (listed ?? size);

    private static long? SizeOf(string path)
    {
        var file = new FileInfo(path);
        var target = file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true);
        return target is FileInfo { Exists: true } found ? found.Length : null;
    }

    private static IEnumerable<(string Name, long? Size)> Listed(JsonNode summary)
    {
        var own = summary[FilesKey] is null ? OfFirstRelease(summary).Select(name => (name, (long?)null)) : [];
        return own.Concat(
            from key in (string[])[FilesKey, EarlierFilesKey]
            from entry in summary[key]?.AsArray() ?? []
            select ((string?)entry?["name"] ?? "", (long?)entry?["size"]));
    }

    private static IEnumerable<string> OfFirstRelease(JsonNode summary)
    {
        bool Has(string path) => path.Split('.', StringSplitOptions.RemoveEmptyEntries)
            .Aggregate((JsonNode?)summary, (node, key) => node?[key]) is { } entry
            && entry.GetValueKind() != JsonValueKind.False;
        using var table = typeof(ResultInventory).Assembly.GetManifestResourceStream("first-release-files.json")!;
        return
            from condition in JsonNode.Parse(table)![(string?)summary["operation"] ?? ""]?.AsObject() ?? []
            where Has(condition.Key)
            from name in condition.Value!.AsArray()
            select (string)name!;
    }

    private static IEnumerable<string> Hashes(JsonNode? part) => part switch
    {
        JsonObject fields => fields["sha256"] is { } hash ? [(string)hash!] : fields.SelectMany(f => Hashes(f.Value)),
        JsonArray items => items.SelectMany(Hashes),
        _ => [],
    };
}
