using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using Dimension = NetTopologySuite.Geometries.Dimension;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>
/// Turns the features of a vector file into a raster of classes, and says what it had to drop or mend.
/// </summary>
internal sealed class VectorLabels(VectorFile vectors, RasterGrid grid, Run run)
{
    private const int MostZones = 1_000_000;
    private const string ClassOption = "class_field";

    private readonly FeaturePlacer placer = new(grid);
    private readonly NamedFeatures named = new(vectors);

    private string Name => vectors.File.Name;

    public LabelSource Burn(string classField, UnnamedFeatures unnamed)
    {
        if (classField.Length > 0)
        {
            return Burn(named.Place(placer, named.Checked(classField, ClassOption)), hasClasses: true);
        }

        if (unnamed != UnnamedFeatures.HaveClasses && named.Place(placer, null) is var marks && !ArePoints(marks)
            && !(unnamed == UnnamedFeatures.MarkChange && NamesUnchangedGround()))
        {
            return Burn(marks, hasClasses: false);
        }

        string field = named.EvidentClass() ?? throw (unnamed == UnnamedFeatures.MarkGround
            ? new InvalidInputException(
                Reasons.UnsuitableData, $"'{Name}' holds only points. Ground is marked by polygons or closed paths.")
            : named.Refusal("needs class-field to say which field holds its classes", ClassOption));
        if (field == NamedFeatures.LayerName && named.HasSeveralLayers && named.OwnFields is [_, ..] others)
        {
            run.Warn(
                "CLASSES_FROM_LAYERS",
                $"The classes of '{Name}' were taken from the names of its layers or folders. "
                + $"To use a field instead, name it: {string.Join(", ", others)}.");
        }

        return Burn(named.Place(placer, field), hasClasses: true);
    }

    public Zones Zones(string nameField)
    {
        List<PlacedFeature> features =
        [
            .. named.Place(placer, ZoneField(nameField))
                .Select((zone, index) => zone with { Value = TypedText.Tidy(zone.Value ?? $"{index + 1}") }),
        ];
        var zones = features.Where(zone => zone.IsOnGrid).GroupBy(zone => zone.Value!).ToArray();
        CheckZoneCount(zones.Length);
        Sift(features, hasClasses: false, strays: []);
        var shapes = zones.SelectMany((zone, place) => zone.SelectMany(feature => Shapes(feature, place + 1)));
        return new Zones(Rasterize([.. shapes], nodata: null), [.. zones.Select(zone => zone.Key)]);
    }

    public ZoneOutlines Outlines(string nameField)
    {
        var outliner = new ZoneOutliner(placer, grid);
        var zones = outliner.Read(named, ZoneField(nameField));
        CheckZoneCount(zones.Count);
        Sift(outliner.Others, hasClasses: false, strays: [], outliner.PlainCount);
        return new ZoneOutlines(zones);
    }

    private static bool ArePoints(List<PlacedFeature> features) =>
        features.Count > 0 && features.Max(feature => feature.Dimension) == Dimension.Point;

    private static IEnumerable<(byte[] Wkb, double Value)> Shapes(PlacedFeature feature, double value) =>
        feature.Parts.Select(part => (part.AsBinary(), value));

    private string? ZoneField(string nameField) =>
        nameField.Length > 0 ? named.Checked(nameField, "zone_field")
        : named.HasSeveralLayers ? NamedFeatures.LayerName
        : null;

    private void CheckZoneCount(int count)
    {
        if (count is 0 or > MostZones)
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{count:N0} zones of '{Name}' lie on the images; there must be from 1 to {MostZones:N0}.",
                "zones");
        }
    }

    /// <summary>Whether the features are called changed and unchanged, so that not all of them mark change.</summary>
    private bool NamesUnchangedGround() =>
        named.EvidentClass() is { } field && ClassCodes.Of(named.Values(field)).Names is { Count: > 0 } names
            && BinaryCoding.Recognize([], names) is { Same: > 0 };

    /// <param name="hasClasses">False if the features are 1 and all other ground is 0.</param>
    private LabelSource Burn(List<PlacedFeature> features, bool hasClasses)
    {
        // A row with no place may be a note or a line of units, whose words must not turn numbers into names.
        var classes = ClassCodes.Of(features.Where(feature => feature.HasGeometry).Select(feature => feature.Value));
        string[] strays = [.. features.GroupBy(feature => classes.Code(feature.Value))
            .Where(same => same.Key is not null && !same.Any(feature => feature.IsOnGrid))
            .Select(same => $"class '{same.First().Value!.Trim()}' has 0 of its {same.Count()} samples on the image")];
        Sift(features, hasClasses, strays);

        var shapes = features.SelectMany(
            feature => Shapes(feature, hasClasses ? classes.Code(feature.Value)!.Value : 1));
        var codes = Rasterize([.. shapes], nodata: hasClasses ? double.NaN : null);
        return new LabelSource(codes, classes.Names) { AreFeatures = true, ArePoints = ArePoints(features) };
    }

    /// <summary>Removes the features that cannot be used, and says how the file was read.</summary>
    /// <param name="strays">What there is to say of classes that miss the image.</param>
    /// <param name="sound">How many more features the file has, which are known to have no fault.</param>
    private void Sift(List<PlacedFeature> features, bool hasClasses, string[] strays, int sound = 0)
    {
        (string Fault, Predicate<PlacedFeature> Has)[] faults =
        [
            ("no geometry", feature => !feature.HasGeometry),
            ("no class", feature => hasClasses && string.IsNullOrWhiteSpace(feature.Value)),
            ("no place on the image", feature => !feature.IsOnGrid),
        ];
        int total = features.Count + sound;
        string[] dropped =
        [
            .. faults.Select(fault => (fault.Fault, Count: features.RemoveAll(fault.Has)))
            .Where(fault => fault.Count > 0)
            .Select(fault => $"{fault.Count} with {fault.Fault}"),
        ];
        string account = string.Join("; ", [string.Join(", ", dropped), .. strays]);
        WarnOfLayers();
        if (features.Count + sound == 0 && (total > 0 || hasClasses))
        {
            throw new InvalidInputException(
                Reasons.NoOverlap,
                total == 0
                    ? $"'{Name}' holds no features."
                    : $"None of the {total} features of '{Name}' can be used ({account}). "
                        + $"Check its coordinate system{(hasClasses ? " and its class field" : "")}.");
        }

        if (dropped.Length > 0)
        {
            run.Warn(
                "FEATURES_DROPPED",
                $"{total - features.Count - sound} of the {total} features of '{Name}' were left out: {account}.");
        }

        if (features.Count(feature => feature.WasRepaired) is > 0 and int repaired)
        {
            run.Warn(
                "FEATURES_REPAIRED",
                $"{repaired} of the features of '{Name}' had invalid geometry, and were repaired.");
        }

        if (!hasClasses && features.Count(feature => feature.Dimension != Dimension.Surface) is > 0 and int thin)
        {
            run.Warn(
                "FEATURES_WITHOUT_AREA",
                $"{thin} of the features of '{Name}' are points or open paths, which mark only the pixels under "
                + "them. A path encloses ground if it ends where it starts.");
        }
    }

    private void WarnOfLayers()
    {
        if (vectors.UnusedLayers > 0)
        {
            run.Warn(
                "FIRST_LAYER",
                $"'{Name}' has {vectors.UnusedLayers + 1} layers; "
                + $"the first with features, '{vectors.Layers[0].Name}', was used.");
        }

        if (placer.GuessedDegrees)
        {
            run.Warn(
                "CRS_ASSUMED",
                $"'{Name}' names no coordinate system; it was taken to be in longitude and latitude (WGS 84).");
        }
    }

    /// <param name="nodata">What other ground is; zero if null.</param>
    private RasterSource Rasterize(IReadOnlyList<(byte[] Wkb, double Value)> shapes, double? nodata)
    {
        var burnt = vectors.File with { Path = run.Outputs.ScratchPath(".tif"), Trusted = false };
        using var target = new GeoTiff(
            burnt.Path, new GeoTiffLayout(grid with { Transform = grid.Placement }, PixelType.Real32, [""], nodata));
        Conversions.Burn(shapes, target, run.Advance);
        target.Finish();
        return new RasterSource(burnt, grid, grid.Bounds, [new SourceBand(1, "", BandColor.Grey, float.NaN)]);
    }
}
