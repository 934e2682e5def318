using System.Collections;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace ChangeGrpc.Engine.Runs;

/// <summary>Writes summary.json: what was asked, of which files, with what software, and what came of it.</summary>
internal static class SummaryFile
{
    private const int FormatVersion = 1;

    private static readonly JsonSerializerOptions Layout = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.Create(UnicodeRanges.All),
    };

    public static void Write(Run run, IMessage request, IMessage result)
    {
        var summary = new JsonObject
        {
            ["format_version"] = FormatVersion,
            ["operation"] = run.Operation.Name,
            ["versions"] = new JsonObject { ["changegrpc"] = Operations.Version, ["gdal"] = GdalLibrary.Version },
            ["device"] = run.Device,
            ["request"] = ToJson(request),
            ["warnings"] = new JsonArray([.. run.FinalWarnings().Select(ToJson)]),
            ["result"] = ToJson(result),
            [ResultInventory.FilesKey] = ResultInventory.Describe(run.Outputs.Staging, run.Outputs.Written),
        };
        Save(summary, run.Outputs.PathOf(OperationDeclaration.SummaryFile));
    }

    /// <summary>Adds an entry to the summary in a folder.</summary>
    public static void Add(string folder, string key, JsonNode entry)
    {
        string path = Path.Combine(folder, OperationDeclaration.SummaryFile);
        var summary = JsonNode.Parse(File.ReadAllBytes(path))!;
        summary[key] = entry;
        Save(summary, path);
    }

    private static void Save(JsonNode summary, string path) =>
        File.WriteAllText(path, summary.ToJsonString(Layout) + "\n");

    /// <summary>
    /// JSON that protobuf's parsers read. Their own writers would quote 64-bit counts and leave out zeros.
    /// </summary>
    private static JsonObject ToJson(IMessage message) =>
        new(from field in message.Descriptor.Fields.InFieldNumberOrder()
            let value = field.Accessor.GetValue(message)
            where field.HasPresence ? field.Accessor.HasValue(message) : value is not ""
            select KeyValuePair.Create(field.Name, (JsonNode?)ToJson(field, value)));

    private static JsonNode ToJson(FieldDescriptor field, object value) => value switch
    {
        IList items => new JsonArray([.. items.Cast<object>().Select(item => ToJson(field, item))]),
        IMessage message => ToJson(message),
        Enum => field.EnumType.FindValueByNumber((int)value).Name,
        string text => text,
        bool flag => flag,
        double real => real,
        _ => Convert.ToInt64(value),
    };
}
