using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Assess;

/// <summary>
/// Opens true classes, from a raster or a vector layer, on a map's grid. Unlabelled ground is nodata.
/// </summary>
internal static class ReferenceData
{
    public static RasterSource Open(DataFile file, string classField, RasterSource map, Run run)
    {
        using var vectors = VectorDataset.TryOpen(file);
        if (vectors is not null)
        {
            return Rasterize(vectors, file, classField, map.Grid, run);
        }

        var reference = Rasters.OpenMap(file, run);
        if (reference.Grid.Transform is null && map.Grid.Transform is not null
            && reference.Grid.Size == map.Extent.Size)
        {
            run.Warn(
                "REFERENCE_PLACED",
                $"{reference} has no georeferencing; it has the size of {map}, and was laid over it pixel for pixel.");
            return reference with { Grid = map.Grid, Extent = map.Extent };
        }

        Alignment.Overlap(map, reference, run);
        return Alignment.Onto(map.Grid, reference, Resampling.Near, run);
    }

    private static RasterSource Rasterize(
        VectorDataset vectors, DataFile file, string classField, RasterGrid grid, Run run)
    {
        var layer = vectors.Layers[0];
        if (vectors.Layers.Count > 1)
        {
            run.Warn(
                "FIRST_LAYER",
                $"'{file.Name}' has {vectors.Layers.Count} layers; the first, '{layer.Name}', was used.");
        }

        bool marksChange = classField.Length == 0;
        string[] burn = marksChange ? ["-burn", "1"] : ["-a", FindField(layer, classField, file)];
        var burnt = file with { Path = run.Outputs.ScratchPath(".tif"), Trusted = false };
        var layout = new GeoTiffLayout(
            grid with { Transform = grid.Placement }, PixelType.Real32, [""], marksChange ? null : double.NaN);
        using var target = new GeoTiff(burnt.Path, layout);
        Rasters.Reading(file, () => Conversions.Rasterize(vectors, target, ["-l", layer.Name, .. burn], run.Advance));
        target.Finish();
        return new RasterSource(burnt, grid, grid.Bounds, [new SourceBand(1, "", BandColor.Grey, float.NaN)]);
    }

    private static string FindField(LayerInfo layer, string name, DataFile file)
    {
        Field[] numeric =
            [.. layer.Fields.Where(field => field.Kind is FieldKind.Whole32 or FieldKind.Whole64 or FieldKind.Real)];
        return numeric.FirstOrDefault(field => field.Name.Equals(name, StringComparison.OrdinalIgnoreCase))?.Name
            ?? throw new InvalidInputException(
                Reasons.InvalidOption,
                $"'{file.Name}' has no numeric field '{name}'. It has: "
                + $"{string.Join(", ", numeric.Select(field => field.Name).DefaultIfEmpty("none"))}.",
                "class_field");
    }
}
