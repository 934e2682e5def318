namespace ChangeGrpc.Gdal;

/// <param name="HasGeometry">False for a mere table, such as a sheet.</param>
/// <param name="IsPart">Whether it is read together with the file's other parts, as the folders of a KML are.</param>
public sealed record LayerInfo(int Index, string Name, IReadOnlyList<Field> Fields, bool HasGeometry, bool IsPart);
