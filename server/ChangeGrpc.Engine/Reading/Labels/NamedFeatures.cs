using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>Finds the classes or names of a file's features: in a field, or in the names of its layers.</summary>
internal sealed class NamedFeatures(VectorFile vectors)
{
    /// <summary>Stands for the name of a feature's layer, folder or Shapefile, where no field is called so.</summary>
    public const string LayerName = "layer";

    private static readonly string[] UsualFields =
        ["class", "label", "change", "changed", "classname", "class_name", "type"];

    /// <summary>Those that GDAL gives every KML layer, and those that only count or measure the features.</summary>
    private static readonly string[] StockFields =
    [
        "name", "description", "timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility",
        "drawOrder", "icon", "snippet", "id", "fid", "objectid", "system:index", "shape_leng", "shape_area",
    ];

    /// <summary>The fields of all the layers.</summary>
    public string[] Fields { get; } =
        [.. vectors.Layers.SelectMany(layer => layer.Fields).Distinct(StringComparer.OrdinalIgnoreCase)];

    /// <summary>The fields that somebody added to say something.</summary>
    public string[] OwnFields =>
        [.. Fields.Where(name => !StockFields.Contains(name.Trim(), StringComparer.OrdinalIgnoreCase))];

    public bool HasSeveralLayers => vectors.Layers.DistinctBy(layer => layer.Name).Skip(1).Any();

    /// <summary>The field that is evidently the class, or <see cref="LayerName"/>; null if none is.</summary>
    public string? EvidentClass() =>
        UsualFields.FirstOrDefault(name => Has(name) && Values(name).Any())
            ?? (HasSeveralLayers ? LayerName
            : Fields is [var only] ? only
            : OwnFields is [var own] && (Has("tessellate") || Has("system:index")) ? own
            : OwnFields is [] && Has("name") && Repeat([.. Values("name")]) ? "name"
            : UsualFields.FirstOrDefault(Has));

    /// <summary>The values of a field that are not blank.</summary>
    public IEnumerable<string> Values(string field) =>
        Read(field, (layer, place) =>
            {
                List<VectorFeature> features = [];
                RasterFiles.Converting(vectors.File, () => features = layer.Read(place));
                return features.Select(feature => feature.Value);
            }, (_, name) => name)
            .OfType<string>()
            .Where(value => !string.IsNullOrWhiteSpace(value));

    /// <summary>The features of all the layers, with a field or with none.</summary>
    public List<PlacedFeature> Place(FeaturePlacer placer, string? field) =>
        [.. Read(field, placer.Place, (feature, name) => feature with { Value = name })];

    /// <summary>The same in a form of the caller's choosing.</summary>
    /// <param name="call">Gives a feature the name of its layer.</param>
    public IEnumerable<T> Read<T>(
        string? field, Func<FeatureLayer, int?, IEnumerable<T>> read, Func<T, string, T> call)
    {
        bool isLayerName = field is not null && IsLayerName(field);
        return vectors.Layers.SelectMany(layer => isLayerName
            ? read(layer, null).Select(feature => call(feature, layer.Name))
            : read(layer, field is null ? null : layer.Find(field)));
    }

    /// <summary>The name of a field that a user asked for, if the file has it.</summary>
    public string Checked(string field, string option) =>
        Has(field) || IsLayerName(field) ? field : throw Refusal($"has no field '{field}'", option);

    public InvalidInputException Refusal(string problem, string option) => new(
        Reasons.InvalidOption,
        $"'{vectors.File.Name}' {problem}. It has: "
        + $"{string.Join(", ", Fields.Concat(HasSeveralLayers ? [LayerName] : []).DefaultIfEmpty("none"))}.",
        option);

    /// <summary>Placemarks that are named for their classes share their names.</summary>
    private static bool Repeat(string[] names) =>
        names.Distinct(StringComparer.OrdinalIgnoreCase).Count() is > 1 and int count && count <= names.Length / 2;

    private bool Has(string field) => vectors.Layers.Any(layer => layer.Find(field) is not null);

    private bool IsLayerName(string field) =>
        !Has(field) && vectors.Layers[0].Name.Length > 0
            && (TypedText.AreOneName(field, LayerName) || TypedText.AreOneName(field, "folder"));
}
