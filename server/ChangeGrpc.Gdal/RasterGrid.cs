using System.Text.Json.Serialization;

namespace ChangeGrpc.Gdal;

/// <summary>The pixels of a raster and their place on the ground.</summary>
/// <param name="Transform">Null without georeferencing.</param>
/// <param name="Crs">WKT, or null if unknown.</param>
public sealed record RasterGrid(int Width, int Height, Affine? Transform, string? Crs)
{
    [JsonIgnore]
    public Size Size => new(Width, Height);

    [JsonIgnore]
    public Rectangle Bounds => new(0, 0, Width, Height);

    /// <summary>The transform that vector outputs use, with georeferencing or without.</summary>
    [JsonIgnore]
    public Affine Placement => Transform ?? Affine.PixelSpace;

    /// <summary>
    /// The grid of pixels so many times as wide. Without georeferencing, it is placed where QGIS draws this one.
    /// </summary>
    public RasterGrid Coarse(int factor) =>
        factor == 1
            ? this
            : new((Width - 1) / factor + 1, (Height - 1) / factor + 1, Placement.From(0, 0, factor), Crs);

    public RasterGrid Crop(Rectangle window) =>
        new(window.Width, window.Height, Transform?.From(window.X, window.Y), Crs);
}
