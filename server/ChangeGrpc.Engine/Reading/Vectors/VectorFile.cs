using System.Text.RegularExpressions;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>A file of features in any form: layers, folders, an archive, a spreadsheet or a text table.</summary>
internal sealed partial class VectorFile : IDisposable
{
    private static readonly string[] Sheets = [".xlsx", ".xlsm", ".xls", ".ods"];
    private static readonly string[] NeverRasters = [".shp", ".kml", ".kmz", ".geojson", ".gpx", ".fgb", .. Sheets];

    private readonly List<VectorDataset> datasets = [];

    private VectorFile(DataFile file) => File = file;

    public DataFile File { get; }

    /// <summary>All the parts that hold features, or else the first layer or sheet that does. Never empty.</summary>
    public IReadOnlyList<FeatureLayer> Layers { get; private set; } = [];

    /// <summary>Those, and the others with geometry too.</summary>
    public IEnumerable<FeatureLayer> EveryLayer => UnusedLayers == 0
        ? Layers
        : Sources.Where(source => source.Layer.HasGeometry).Select(source => Layer(source.Dataset, source.Layer));

    /// <summary>How many layers with geometry there are besides those.</summary>
    public int UnusedLayers { get; private set; }

    /// <summary>Every layer that GDAL found, for a copy of the file. A text table has none.</summary>
    public List<(VectorDataset Dataset, LayerInfo Layer)> Sources { get; } = [];

    /// <returns>Null if the file holds no features, and may be a raster.</returns>
    /// <exception cref="InvalidInputException">It is evidently meant to hold features, but is unreadable.</exception>
    public static VectorFile? TryOpen(DataFile file)
    {
        var vectors = new VectorFile(file);
        try
        {
            RasterFiles.Converting(file, vectors.Open);
            return vectors.Layers.Count > 0 ? vectors : null;
        }
        finally
        {
            if (vectors.Layers.Count == 0)
            {
                vectors.Dispose();
            }
        }
    }

    public void Dispose() => datasets.ForEach(dataset => dataset.Dispose());

    /// <summary>What GDAL adds to the name of a folder when an earlier one has the same.</summary>
    [GeneratedRegex(@" \(#\d+\)$")]
    private static partial Regex Repetition();

    private void Open()
    {
        if (TextTable.Is(File))
        {
            Layers = [TextTable.Read(File)];
            return;
        }

        string extension = Path.GetExtension(File.Name).ToLowerInvariant();
        if (ZippedVectors.Members(File) is not { } members)
        {
            return;
        }

        members.ForEach(AddMember);
        if (Sources.Count == 0)
        {
            AddWhole(extension);
        }

        var spatial = Sources.FindAll(source => source.Layer.HasGeometry);
        if (spatial.Count == 0)
        {
            Layers = FirstTable(extension) is { } table ? [table] : [];
            return;
        }

        bool areParts = spatial[0].Layer.IsPart;
        var filled = spatial.Where(source => !source.Dataset.IsEmpty(source.Layer)).DefaultIfEmpty(spatial[0]);
        UnusedLayers = areParts ? 0 : spatial.Count - 1;
        Layers = [.. filled.Take(areParts ? spatial.Count : 1).Select(source => Layer(source.Dataset, source.Layer))];
    }

    private void AddMember(string member)
    {
        if (ZippedVectors.Open(File, member) is { } dataset)
        {
            datasets.Add(dataset);
            Sources.AddRange(dataset.Layers.Select(layer => (dataset, layer with { IsPart = true })));
        }
    }

    private void AddWhole(string extension)
    {
        string cause = "it has no layer";
        try
        {
            var dataset = VectorDataset.Open(File);
            datasets.Add(dataset);
            Sources.AddRange(dataset.Layers.Select(layer => (dataset, layer)));
        }
        catch (GdalException failure)
        {
            cause = failure.Message.ReplaceLineEndings(" ").TrimEnd('.', ' ');
        }

        if (Sources.Count == 0 && File.Trusted && NeverRasters.Contains(extension) && Path.Exists(File.Path))
        {
            throw new InvalidInputException(
                Reasons.FileUnreadable, $"'{File.Name}' is not a vector layer that can be opened: {cause}.");
        }
    }

    /// <summary>The first sheet with places in it. A GeoPackage of a raster may have other tables.</summary>
    private FeatureLayer? FirstTable(string extension)
    {
        foreach (var (dataset, layer) in Sources)
        {
            List<string[]> rows = [[.. layer.Fields.Select(field => field.Name)], .. dataset.Cells(layer)];
            rows = rows.ConvertAll(row => Array.ConvertAll(row, cell => cell.Trim()));
            if (TableHeader.Find(rows) is { } header)
            {
                var body = rows.Select((cells, number) => ($"row {number} of '{layer.Name}'", cells));
                return FeatureTable.Read(File, layer.Name, header, body.Skip(header.Row + 1), separator: '\t');
            }
        }

        return Sources.Count > 0 && (Sheets.Contains(extension) || !IsRaster())
            ? throw FeatureTable.WithoutHeader(File)
            : null;
    }

    private bool IsRaster()
    {
        try
        {
            RasterDataset.Open(File).Dispose();
            return true;
        }
        catch (GdalException)
        {
            return false;
        }
    }

    private FeatureLayer Layer(VectorDataset dataset, LayerInfo layer) => new(
        File,
        Repetition().Replace(layer.Name, ""),
        [.. layer.Fields.Select(field => field.Name)],
        dataset.CrsOf(layer),
        field => dataset.Read(layer, field));
}
