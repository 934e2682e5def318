using System.Collections;
using System.Text.Json.Nodes;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace ChangeGrpc.Engine.Running;

/// <summary>Writes summary.json: what was asked, of which files, with what software, and what came of it.</summary>
internal static class SummaryFile
{
    private const int FormatVersion = 1;

    public static void Write(Run run, IMessage request, IMessage result)
    {
        var summary = new JsonObject
        {
            ["format_version"] = FormatVersion,
            ["operation"] = run.Operation.Name,
            ["versions"] = new JsonObject { ["changegrpc"] = Software.Version, ["gdal"] = GdalLibrary.Version },
            ["device"] = run.Device,
            ["request"] = ToJson(request),
            ["images"] = new JsonArray([.. run.Images.Select(ToJson)]),
            ["warnings"] = new JsonArray([.. run.FinalWarnings().Select(ToJson)]),
            ["result"] = ToJson(result),
            [ResultInventory.FilesKey] = ResultInventory.Describe(run.Outputs.Staging, run.Outputs.Written),
        };
        SummaryJson.Save(summary, run.Outputs.Staging);
    }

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
