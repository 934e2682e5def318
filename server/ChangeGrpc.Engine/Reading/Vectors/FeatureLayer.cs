using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>The features of a layer, a folder or a table, in their own coordinates.</summary>
/// <param name="Crs">Null if it is unknown.</param>
/// <param name="Read">Gives the features, each with the field at a place, or with none.</param>
internal sealed record FeatureLayer(
    DataFile File, string Name, string[] Fields, string? Crs, Func<int?, List<VectorFeature>> Read)
{
    /// <summary>Whether its geometry is text, which is as often in degrees as in the image's coordinates.</summary>
    public bool IsText { get; init; }

    /// <summary>The place of a field by its name in any case.</summary>
    public int? Find(string field) =>
        Array.FindIndex(Fields, name => TypedText.AreOneName(name, field)) is >= 0 and int place ? place : null;
}
