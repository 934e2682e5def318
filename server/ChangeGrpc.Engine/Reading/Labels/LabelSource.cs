using System.Text.Json;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>Known classes, from a raster or a vector layer, on a map's grid. Unlabelled ground is nodata.</summary>
/// <param name="Names">The name of each code, if the classes were given as text.</param>
internal sealed record LabelSource(RasterSource Codes, IReadOnlyDictionary<int, string> Names)
{
    /// <summary>Whether they were given as points.</summary>
    public bool ArePoints { get; init; }

    /// <summary>Whether they were given as features, which have fields.</summary>
    public bool AreFeatures { get; init; }

    /// <summary>Warns of an option that names a field, if none of the labels that it is for has fields.</summary>
    public static void WarnOfIgnoredField(string option, Run run, params LabelSource?[] labels) => run.Ignores.Unless(
        labels.Any(source => source?.AreFeatures == true), "no vector layer was given for it to be read from", option);

    public static LabelSource Open(
        DataFile file, string classField, UnnamedFeatures unnamed, RasterSource map, Run run)
    {
        using var vectors = VectorFile.TryOpen(file);
        return vectors is null
            ? On(map, RasterInputs.OpenMap(file, run), run)
            : new VectorLabels(vectors, map.Grid, run).Burn(classField, unnamed);
    }

    /// <summary>An open map of classes, brought onto another map's grid.</summary>
    public static LabelSource On(RasterSource map, RasterSource labels, Run run) => Of(Placed(labels, map, run));

    /// <summary>A map of classes, with the names that it holds if it is one of ours.</summary>
    public static LabelSource Of(RasterSource map)
    {
        try
        {
            var names = JsonSerializer.Deserialize<Dictionary<int, string?>>(
                map.ClassNames.Length > 0 ? map.ClassNames : "{}") ?? [];
            return new LabelSource(map, names.ToDictionary(name => name.Key, name => name.Value ?? $"{name.Key}"));
        }
        catch (JsonException)
        {
            // Another program's item of the same name.
            return new LabelSource(map, new Dictionary<int, string>());
        }
    }

    public string NameOf(int code) => Names.GetValueOrDefault(code, $"{code}");

    private static RasterSource Placed(RasterSource labels, RasterSource map, Run run)
    {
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
