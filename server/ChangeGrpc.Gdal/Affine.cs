using System.Runtime.InteropServices;

namespace ChangeGrpc.Gdal;

/// <summary>
/// A geotransform, from columns and rows to map coordinates, in the order of GDAL's six coefficients.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
public readonly record struct Affine(
    double X, double XPerColumn, double XPerRow, double Y, double YPerColumn, double YPerRow)
{
    /// <summary>
    /// Where QGIS draws an image that has no georeferencing: x is the column, and y is minus the row.
    /// </summary>
    public static Affine PixelSpace { get; } = new(0, 1, 0, 0, 0, -1);

    /// <summary>The signed area of a pixel: negative when north is up.</summary>
    public double Determinant => XPerColumn * YPerRow - XPerRow * YPerColumn;

    public (double X, double Y) ToMap(double column, double row) =>
        (X + column * XPerColumn + row * XPerRow, Y + column * YPerColumn + row * YPerRow);

    public (double Column, double Row) ToPixel(double x, double y) =>
        (
            ((x - X) * YPerRow - (y - Y) * XPerRow) / Determinant,
            ((y - Y) * XPerColumn - (x - X) * YPerColumn) / Determinant);

    /// <summary>
    /// The transform of a grid that starts at a pixel of this one, with pixels so many times as wide.
    /// </summary>
    public Affine From(double column, double row, double scale = 1)
    {
        var (x, y) = ToMap(column, row);
        return new Affine(x, XPerColumn * scale, XPerRow * scale, y, YPerColumn * scale, YPerRow * scale);
    }

    public double[] ToArray() => [X, XPerColumn, XPerRow, Y, YPerColumn, YPerRow];
}
