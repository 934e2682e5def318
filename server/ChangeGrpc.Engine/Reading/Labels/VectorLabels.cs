using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using Point = NetTopologySuite.Geometries.Point;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>
/// Turns the features of a vector file into a raster of classes, and says what it had to drop or mend.
/// </summary>
internal sealed class VectorLabels(DataFile file, RasterGrid grid, Run run)
{
    private const int MostZones = 1_000_000;

    private static readonly string[] UsualFields =
        ["class", "label", "change", "changed", "classname", "class_name", "type"];

    public LabelSource Burn(VectorDataset vectors, string classField, UnnamedFeatures unnamed)
    {
        var layer = FirstLayer(vectors);
        var marks = classField.Length == 0 && unnamed != UnnamedFeatures.HaveClasses
            ? Read(vectors, layer, null)
            : null;
        return marks is not null && !ArePoints(marks)
            ? Burn(marks, hasClasses: false)
            : Burn(
                Read(vectors, layer, FindField([.. layer.Fields.Select(known => known.Name)], classField)),
                hasClasses: true);
    }

    /// <summary>Points in the grid's coordinates, or in WGS 84 if their columns are longitude and latitude.</summary>
    public LabelSource Burn(CsvPoints table, string classField)
    {
        int field = FindField(table.Fields, classField);
        (double X, double Y)[] places = [.. table.Rows.Select(row => row.Place ?? (double.NaN, double.NaN))];
        if (table.AreDegrees && grid.Crs is not null && places.Length > 0)
        {
            using var degrees = Crs.Parse("EPSG:4326");
            using var own = Crs.Parse(grid.Crs);
            RasterFiles.Converting(file, () => places = degrees.Transform(places, own));
        }

        VectorFeature Feature((double X, double Y) place, string value) =>
            new(double.IsFinite(place.X) ? new Point(place.X, place.Y).AsBinary() : null, [place], value, false)
            {
                IsPoint = true,
            };
        return Burn([.. places.Zip(table.Rows, (place, row) => Feature(place, row.Values[field]))], hasClasses: true);
    }

    public Zones Zones(string nameField)
    {
        using var vectors = VectorDataset.TryOpen(file) ?? throw (Path.Exists(file.Path)
            ? new InvalidInputException(
                Reasons.FileUnreadable, $"'{file.Name}' is not a vector layer that can be opened.", "zones")
            : RasterFiles.Missing(file));
        var layer = FirstLayer(vectors);
        int? field = nameField.Length > 0
            ? FindField([.. layer.Fields.Select(known => known.Name)], nameField, "zone_field")
            : null;
        var zones = Read(vectors, layer, field).Index()
            .Where(zone => IsOnGrid(zone.Item))
            .GroupBy(zone => zone.Item.Value?.Trim() ?? $"{zone.Index + 1}", zone => zone.Item.Wkb!)
            .ToArray();
        return zones.Length is > 0 and <= MostZones
            ? new Zones(
                Rasterize(
                    [.. zones.SelectMany((zone, place) => zone.Select(wkb => (wkb, place + 1.0)))], nodata: null),
                [.. zones.Select(zone => zone.Key)])
            : throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{zones.Length:N0} zones of '{file.Name}' lie on the images; there must be from 1 to {MostZones:N0}.",
                "zones");
    }

    private static bool ArePoints(List<VectorFeature> features) =>
        features.Any(feature => feature.Wkb is not null)
            && features.All(feature => feature.Wkb is null || feature.IsPoint);

    private LayerInfo FirstLayer(VectorDataset vectors)
    {
        var layers = vectors.Layers;
        if (layers.Count > 1)
        {
            run.Warn(
                "FIRST_LAYER", $"'{file.Name}' has {layers.Count} layers; the first, '{layers[0].Name}', was used.");
        }

        return layers[0];
    }

    private List<VectorFeature> Read(VectorDataset vectors, LayerInfo layer, int? field)
    {
        List<VectorFeature> features = [];
        RasterFiles.Converting(file, () => features = vectors.Read(layer, field, grid.Crs));
        return features;
    }

    /// <summary>
    /// The place of a field by its name in any case; with no name, of the one that is evidently the class.
    /// </summary>
    private int FindField(string[] fields, string name, string option = "class_field")
    {
        int Find(string wanted) =>
            Array.FindIndex(fields, field => field.Trim().Equals(wanted, StringComparison.OrdinalIgnoreCase));
        int place = name.Length > 0
            ? Find(name.Trim())
            : fields.Length == 1 ? 0 : UsualFields.Select(Find).FirstOrDefault(found => found >= 0, -1);
        string problem = name.Length > 0
            ? $"has no field '{name}'"
            : $"needs {option.Replace('_', '-')} to say which field holds its classes";
        return place >= 0 ? place : throw new InvalidInputException(
            Reasons.InvalidOption,
            $"'{file.Name}' {problem}. It has: {string.Join(", ", fields.DefaultIfEmpty("none"))}.",
            option);
    }

    /// <param name="hasClasses">False if the features are 1 and all other ground is 0.</param>
    private LabelSource Burn(List<VectorFeature> features, bool hasClasses)
    {
        (string Fault, Predicate<VectorFeature> Has)[] faults =
        [
            ("no geometry", feature => feature.Wkb is null),
            ("no class", feature => hasClasses && string.IsNullOrWhiteSpace(feature.Value)),
            ("no place on the image", feature => !IsOnGrid(feature)),
        ];
        var classes = ClassCodes.Of(features.Select(feature => feature.Value));
        string[] strays = [.. features.GroupBy(feature => classes.Code(feature.Value))
            .Where(same => same.Key is not null && !same.Any(IsOnGrid))
            .Select(same => $"class '{same.First().Value!.Trim()}' has 0 of its {same.Count()} samples on the image")];

        int total = features.Count;
        string[] dropped =
        [
            .. faults.Select(fault => (fault.Fault, Count: features.RemoveAll(fault.Has)))
            .Where(fault => fault.Count > 0)
            .Select(fault => $"{fault.Count} with {fault.Fault}"),
        ];
        string account = string.Join("; ", [string.Join(", ", dropped), .. strays]);
        if (features.Count == 0 && (total > 0 || hasClasses))
        {
            throw new InvalidInputException(
                Reasons.NoOverlap,
                total == 0
                    ? $"'{file.Name}' holds no features."
                    : $"None of the {total} features of '{file.Name}' can be used ({account}). "
                        + "Check its coordinate system and its class field.");
        }

        if (dropped.Length > 0)
        {
            run.Warn(
                "FEATURES_DROPPED",
                $"{total - features.Count} of the {total} features of '{file.Name}' were left out: {account}.");
        }

        if (features.Count(feature => feature.WasRepaired) is > 0 and int repaired)
        {
            run.Warn(
                "FEATURES_REPAIRED",
                $"{repaired} of the features of '{file.Name}' had invalid geometry, and were repaired.");
        }

        var shapes = features.ConvertAll(
            feature => (feature.Wkb!, hasClasses ? classes.Code(feature.Value)!.Value : 1.0));
        var codes = Rasterize(shapes, nodata: hasClasses ? double.NaN : null);
        return new LabelSource(codes, classes.Names) { AreFeatures = true, ArePoints = ArePoints(features) };
    }

    /// <param name="nodata">What other ground is; zero if null.</param>
    private RasterSource Rasterize(IReadOnlyList<(byte[] Wkb, double Value)> shapes, double? nodata)
    {
        var burnt = file with { Path = run.Outputs.ScratchPath(".tif"), Trusted = false };
        using var target = new GeoTiff(
            burnt.Path, new GeoTiffLayout(grid with { Transform = grid.Placement }, PixelType.Real32, [""], nodata));
        Conversions.Burn(shapes, target, run.Advance);
        target.Finish();
        return new RasterSource(burnt, grid, grid.Bounds, [new SourceBand(1, "", BandColor.Grey, float.NaN)]);
    }

    private bool IsOnGrid(VectorFeature feature)
    {
        var pixels = Array.ConvertAll(feature.Corners, corner => grid.Placement.ToPixel(corner.X, corner.Y));
        return pixels.Any(at => at.Column >= 0) && pixels.Any(at => at.Column < grid.Width)
            && pixels.Any(at => at.Row >= 0) && pixels.Any(at => at.Row < grid.Height);
    }
}
