namespace ChangeGrpc.Gdal;

public sealed record LayerInfo(int Index, string Name, IReadOnlyList<Field> Fields);
