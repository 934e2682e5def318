namespace ChangeGrpc.Gdal;

/// <summary>Some of OGR's field types.</summary>
public enum FieldKind
{
    Whole32 = 0,
    Real = 2,
    Text = 4,
    Date = 9,
    Whole64 = 12,
}
