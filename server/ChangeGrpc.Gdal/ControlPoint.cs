namespace ChangeGrpc.Gdal;

/// <summary>A place in an image, in pixels from its corner, and where that is on the map.</summary>
public readonly record struct ControlPoint(double Column, double Row, double X, double Y);
