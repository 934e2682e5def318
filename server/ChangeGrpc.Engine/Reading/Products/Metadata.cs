using System.Globalization;
using System.Text.Json;
using System.Xml;
using ChangeGrpc.Engine.Reading.Deliveries;

namespace ChangeGrpc.Engine.Reading.Products;

/// <summary>The named values of a metadata file, be it XML, JSON or Landsat's own text.</summary>
internal sealed class Metadata
{
    /// <summary>Each with the name of what holds it and, in XML, the value of its first attribute.</summary>
    private readonly List<(string Group, string Name, string Key, string Value)> items = [];

    private Metadata()
    {
    }

    public static Metadata None { get; } = new();

    public static Metadata Read(Delivery delivery, string member)
    {
        var metadata = new Metadata();
        string text = delivery.Text(member).TrimStart();
        try
        {
            if (text.StartsWith('<'))
            {
                metadata.ReadXml(text);
            }
            else if (text.StartsWith('{'))
            {
                using var json = JsonDocument.Parse(text);
                metadata.ReadJson(json.RootElement, "");
            }
            else
            {
                metadata.ReadLines(text);
            }
        }
        catch (Exception failure) when (failure is XmlException or JsonException or InvalidOperationException)
        {
            throw delivery.Refusal(member, $"is damaged: {failure.Message.TrimEnd('.')}");
        }

        return metadata.items.Count > 0 || text.StartsWith('<')
            ? metadata
            : throw delivery.Refusal(member, "holds no metadata");
    }

    public static double? ToNumber(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : null;

    /// <summary>The first value of a name, from a group if that has one.</summary>
    public string? Text(string name, string group = "") =>
        items.Where(item => item.Name == name).OrderBy(item => item.Group != group).FirstOrDefault().Value;

    public double? Number(string name, string group = "") => ToNumber(Text(name, group));

    /// <summary>Of several of one name, the one whose first attribute is a key.</summary>
    public double? Keyed(string name, int key) =>
        ToNumber(items.Find(item => item.Name == name && item.Key == $"{key}").Value);

    public IEnumerable<(string Group, string Value)> All(string name) =>
        items.Where(item => item.Name == name).Select(item => (item.Group, item.Value));

    private void ReadXml(string text)
    {
        // The reader's defaults refuse a DTD, and with it every entity and outside file.
        using var reader = XmlReader.Create(new StringReader(text));
        List<string> path = [""];
        string key = "";
        while (reader.Read())
        {
            if (reader.NodeType == XmlNodeType.Element)
            {
                path.RemoveRange(reader.Depth + 1, path.Count - reader.Depth - 1);
                path.Add(reader.LocalName);
                key = reader.HasAttributes ? reader.GetAttribute(0) : "";
            }
            else if (reader.NodeType == XmlNodeType.Text && reader.Depth == path.Count - 1)
            {
                items.Add((path[^2], path[^1], key, reader.Value.Trim()));
            }
        }
    }

    private void ReadJson(JsonElement group, string name)
    {
        foreach (var item in group.EnumerateObject())
        {
            if (item.Value.ValueKind == JsonValueKind.Object)
            {
                ReadJson(item.Value, item.Name);
            }
            else
            {
                items.Add((name, item.Name, "", item.Value.ToString()));
            }
        }
    }

    private void ReadLines(string text)
    {
        string group = "";
        foreach (string[] line in text.Split('\n').Select(line => line.Split('=', 2, StringSplitOptions.TrimEntries)))
        {
            if (line is ["GROUP", var opened])
            {
                group = opened;
            }
            else if (line is [var name, var value])
            {
                items.Add((group, name, "", value.Trim('"')));
            }
        }
    }
}
