using System.Xml;
using System.Xml.Linq;
using ChangeGrpc.Engine.Running;

namespace ChangeGrpc.Engine.Writing.Layers;

/// <summary>A layer's style in QGIS's QML format.</summary>
internal sealed class QgisStyle
{
    private readonly XElement content;

    private QgisStyle(params XElement[] parts) =>
        content = Element(
            "qgis",
            [("version", "3.22.0"), ("styleCategories", "Symbology|Labeling"), ("labelsEnabled", parts.Length - 1)],
            parts);

    /// <summary>A raster of codes.</summary>
    public static QgisStyle Classes(IEnumerable<LegendEntry> classes) =>
        Raster(
            "paletted",
            [("band", 1)],
            new XElement("colorPalette", classes.Select(entry => Entry("paletteEntry", entry))));

    /// <summary>A raster of measurements, blended between ascending stops.</summary>
    public static QgisStyle Ramp(IReadOnlyList<LegendEntry> stops)
    {
        var (low, high) = (stops[0].Value, stops[^1].Value);
        var shader = Element(
            "colorrampshader",
            [
                ("colorRampType", "INTERPOLATED"), ("classificationMode", 1), ("clip", 0), ("minimumValue", low),
                ("maximumValue", high),
            ],
            [
                .. stops.Select(stop => Entry("item", stop)),
                Element("rampLegendSettings", [("useContinuousLegend", 0)]),
            ]);
        return Raster(
            "singlebandpseudocolor",
            [("band", 1), ("classificationMin", low), ("classificationMax", high)],
            new XElement("rastershader", shader));
    }

    /// <summary>
    /// The first band of a stack in grey, which QGIS stretches anew for each view and each band chosen.
    /// </summary>
    public static QgisStyle Grey() => Raster(
        "singlebandgray",
        [("grayBand", 1), ("gradient", "BlackToWhite")],
        new XElement("minMaxOrigin", new XElement("limits", "CumulativeCut"), new XElement("extent", "UpdatedCanvas")),
        new XElement("contrastEnhancement", new XElement("algorithm", "StretchToMinimumMaximum")));

    /// <summary>Polygons with an outline and a faint fill.</summary>
    public static QgisStyle Outlines(Color color) =>
        new(Element("renderer-v2", [("type", "singleSymbol")], new XElement("symbols", Fill(0, color, 0.3))));

    /// <summary>Polygons coloured by a field that holds the labels of a legend; others are not drawn.</summary>
    public static QgisStyle Categories(string field, IReadOnlyList<LegendEntry> legend, int fill = 130) => new(Element(
        "renderer-v2",
        [("type", "categorizedSymbol"), ("attr", field)],
        new XElement(
            "categories",
            legend.Select(
                (entry, i) => Element(
                    "category", [("value", entry.Label), ("label", entry.Label), ("symbol", i), ("render", true)]))),
        new XElement("symbols", legend.Select((entry, i) => Fill(i, entry.Color, fill > 0 ? 0.3 : 0.7, fill)))));

    /// <summary>Points as rings, which leave the ground under them in sight.</summary>
    public static QgisStyle Markers(Color color)
    {
        var symbol = Fill(0, color, 0.5, opacity: 0);
        symbol.SetAttributeValue("type", "marker");
        symbol.Element("layer")!.SetAttributeValue("class", "SimpleMarker");
        return new(Element("renderer-v2", [("type", "singleSymbol")], new XElement("symbols", symbol)));
    }

    /// <summary>Polygons coloured by a field, and labelled with another.</summary>
    /// <param name="grades">Each with the highest value that it takes; the first starts at zero.</param>
    public static QgisStyle Graded(string field, IReadOnlyList<LegendEntry> grades, string labelField)
    {
        var renderer = Ranges(field, grades, grades.Select((grade, i) => Fill(i, grade.Color, 0.6)));
        var text = Element(
            "text-style",
            [("fieldName", labelField), ("fontSize", 11), ("fontWeight", 75), ("textColor", "30,30,30,255")],
            Element("text-buffer", [("bufferDraw", 1), ("bufferSize", 0.8), ("bufferColor", "255,255,255,255")]));
        return new(
            renderer,
            Element(
                "labeling",
                [("type", "simple")],
                new XElement("settings", text, Element("placement", [("placement", 0)]))));
    }

    /// <summary>Polygons filled by a field or an expression, each as opaque as its grade's colour.</summary>
    /// <param name="grades">Each with the highest value that it takes.</param>
    public static QgisStyle Shaded(string value, IReadOnlyList<LegendEntry> grades) =>
        new(Ranges(value, grades, grades.Select((grade, i) => Fill(i, grade.Color, 0.2, grade.Color.A))));

    /// <summary>Has QGIS offer some words for a field.</summary>
    public QgisStyle WithChoices(string field, IEnumerable<string> words)
    {
        static XElement Option(string type, string? name, params XElement[] children) =>
            Element("Option", name is null ? [("type", type)] : [("type", type), ("name", name)], children);
        var choices = words.Select(
            word => Option("Map", null, Element("Option", [("type", "QString"), ("name", word), ("value", word)])));
        var settings = new XElement("config", Option("Map", null, Option("List", "map", [.. choices])));
        content.SetAttributeValue("styleCategories", "Symbology|Labeling|Fields|Forms");
        content.Add(new XElement(
            "fieldConfiguration",
            Element("field", [("name", field)], Element("editWidget", [("type", "ValueMap")], settings))));
        return this;
    }

    /// <summary>Has the temporal controller of QGIS show each feature from the day in a field on.</summary>
    public QgisStyle Since(string field)
    {
        const int InstantFromField = 1;
        content.SetAttributeValue("styleCategories", $"{content.Attribute("styleCategories")!.Value}|Temporal");
        content.Add(Element(
            "temporal",
            [
                ("enabled", 1), ("mode", InstantFromField), ("startField", field), ("accumulate", 1),
                ("fixedDuration", 1), ("durationUnit", "d"),
            ]));
        return this;
    }

    /// <summary>Writes the style beside one of the run's layers, under the name that the operation declares.</summary>
    public void WriteFor(string layer, Run run) =>
        File.WriteAllText(
            run.Outputs.PathOf(run.Operation.Outputs.First(output => output.File == layer).Style), ToString());

    public override string ToString() => $"<!DOCTYPE qgis>\n{content.ToString().ReplaceLineEndings("\n")}\n";

    private static QgisStyle Raster(string type, (string, object)[] settings, params XElement[] content) =>
        new(new XElement(
            "pipe",
            Element("rasterrenderer", [("type", type), ("opacity", 1), ("alphaBand", -1), .. settings], content)));

    private static XElement Ranges(string value, IReadOnlyList<LegendEntry> grades, IEnumerable<XElement> symbols)
    {
        var ranges = grades.Select((grade, i) => Element(
            "range",
            [
                ("lower", i > 0 ? grades[i - 1].Value : Math.Min(0, grade.Value)), ("upper", grade.Value),
                ("symbol", i), ("label", grade.Label), ("render", true),
            ]));
        return Element(
            "renderer-v2",
            [("type", "graduatedSymbol"), ("attr", value), ("graduatedMethod", "GraduatedColor")],
            new XElement("ranges", ranges),
            new XElement("symbols", symbols));
    }

    private static XElement Entry(string name, LegendEntry entry) =>
        Element(
            name,
            [
                ("value", entry.Value), ("color", Palette.Hex(entry.Color)), ("alpha", (int)entry.Color.A),
                ("label", entry.Label),
            ]);

    private static XElement Fill(int name, Color color, double lineWidth, int opacity = 50)
    {
        (string Name, object Value)[] options =
        [
            ("color", $"{color.R},{color.G},{color.B},{opacity}"),
            ("outline_color", $"{color.R},{color.G},{color.B},255"),
            ("outline_width", lineWidth), ("outline_width_unit", "MM"), ("style", "solid"),
        ];
        var map = Element(
            "Option",
            [("type", "Map")],
            [.. options.Select(
                option => Element("Option", [("type", "QString"), ("name", option.Name), ("value", option.Value)]))]);
        return Element(
            "symbol",
            [("type", "fill"), ("name", name), ("alpha", 1)],
            Element("layer", [("class", "SimpleFill"), ("enabled", 1)], map));
    }

    /// <summary>XML has no way to write most control characters.</summary>
    private static string Legible(string text) =>
        string.Concat(text.Where(sign => XmlConvert.IsXmlChar(sign) || char.IsSurrogate(sign)));

    private static XElement Element(
        string name, (string Name, object Value)[] attributes, params XElement[] children) =>
        new(
            name,
            attributes.Select(
                attribute =>
                    new XAttribute(attribute.Name, attribute.Value is string text ? Legible(text) : attribute.Value)),
            children);
}
