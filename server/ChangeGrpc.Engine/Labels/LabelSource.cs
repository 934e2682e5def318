using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Labels;

/// <summary>What the features of a vector layer stand for when no class field is named.</summary>
internal enum Unnamed
{
    /// <summary>They mark change, and all other ground is unchanged.</summary>
    MarkChange,

    /// <summary>Their classes are in the field that is evidently for that.</summary>
    HaveClasses,
}

/// <summary>Known classes, from a raster or a vector layer, on a map's grid. Unlabelled ground is nodata.</summary>
/// <param name="Names">The name of each code, if the classes were given as text.</param>
internal sealed record LabelSource(RasterSource Codes, IReadOnlyDictionary<int, string> Names)
{
    public static LabelSource Open(DataFile file, string classField, Unnamed unnamed, RasterSource map, Run run)
    {
        using var vectors = VectorDataset.TryOpen(file);
        return vectors is null
            ? new LabelSource(OpenRaster(file, map, run), new Dictionary<int, string>())
            : new VectorLabels(file, map.Grid, run).Burn(vectors, classField, unnamed);
    }

    public string NameOf(int code) => Names.GetValueOrDefault(code, $"{code}");

    private static RasterSource OpenRaster(DataFile file, RasterSource map, Run run)
    {
        var labels = Rasters.OpenMap(file, run);
        if (labels.Grid.Transform is null && map.Grid.Transform is not null && labels.Grid.Size == map.Extent.Size)
        {
            run.Warn(
                "REFERENCE_PLACED",
                $"{labels} has no georeferencing; it has the size of {map}, and was laid over it pixel for pixel.");
            return labels with { Grid = map.Grid, Extent = map.Extent };
        }

        Alignment.Overlap(map, labels, run);
        return Alignment.Onto(map.Grid, labels, Resampling.Near, run);
    }
}
