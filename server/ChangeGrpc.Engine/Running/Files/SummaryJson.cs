using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Running.Files;

/// <summary>The text of a folder's summary.json.</summary>
internal static class SummaryJson
{
    private static readonly JsonSerializerOptions Layout = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.Create(UnicodeRanges.All),
    };

    public static JsonNode? Load(string folder) => JsonNode.Parse(File.ReadAllBytes(In(folder)));

    public static void Save(JsonNode summary, string folder) =>
        File.WriteAllText(In(folder), summary.ToJsonString(Layout) + "\n");

    private static string In(string folder) => Path.Combine(folder, OperationDeclaration.SummaryFile);
}
