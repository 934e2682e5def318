namespace ChangeGrpc.Gdal;

public sealed record Field(string Name, FieldKind Kind);
