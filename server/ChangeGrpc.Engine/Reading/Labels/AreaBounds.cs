using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>Where an area of interest lies on a grid, so that only that window need be read.</summary>
internal static class AreaBounds
{
    /// <summary>The smallest window of a grid that holds the features of a file, or a raster's footprint.</summary>
    /// <returns>
    /// Empty if the area misses the grid. Null if that cannot be told; a run then says what is wrong with the file.
    /// </returns>
    public static Rectangle? On(DataFile area, RasterGrid grid)
    {
        try
        {
            using var vectors = VectorDataset.TryOpen(area);
            return vectors is null ? OfRaster(area, grid) : OfFeatures(vectors, grid);
        }
        catch (GdalException)
        {
            return null;
        }
    }

    private static Rectangle? OfFeatures(VectorDataset vectors, RasterGrid grid)
    {
        var pixels = vectors.Layers.SelectMany(layer => vectors.Read(layer, null, grid.Crs))
            .SelectMany(feature => feature.Corners)
            .Select(corner => grid.Placement.ToPixel(corner.X, corner.Y))
            .ToList();
        if (pixels.Count == 0)
        {
            return null;
        }

        var window = Rectangle.FromLTRB(
            (int)Math.Clamp(pixels.Min(at => at.Column), 0, grid.Width),
            (int)Math.Clamp(pixels.Min(at => at.Row), 0, grid.Height),
            (int)Math.Clamp(pixels.Max(at => at.Column) + 1, 0, grid.Width),
            (int)Math.Clamp(pixels.Max(at => at.Row) + 1, 0, grid.Height));
        return window is { Width: > 0, Height: > 0 } ? window : Rectangle.Empty;
    }

    private static Rectangle? OfRaster(DataFile area, RasterGrid grid)
    {
        using var raster = RasterDataset.Open(area);
        var own = raster.Describe().Grid;
        if (own.Transform is null || grid.Transform is null)
        {
            return null;
        }

        var window = Footprints.Offset(grid, own) is { } offset
            ? Rectangle.Intersect(grid.Bounds, new Rectangle(offset, own.Size))
            : Footprints.Overlap(grid, own);
        return window is { Width: > 0, Height: > 0 } ? window : Rectangle.Empty;
    }
}
