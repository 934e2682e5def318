using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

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
            using var vectors = VectorFile.TryOpen(area);
            return vectors is null ? OfRaster(area, grid) : OfFeatures(vectors, grid);
        }
        catch (Exception failure) when (failure is IOException or InvalidInputException)
        {
            return null;
        }
    }

    private static Rectangle? OfFeatures(VectorFile vectors, RasterGrid grid)
    {
        var placer = new FeaturePlacer(grid);
        List<PlacedFeature> features = [.. vectors.Layers.SelectMany(layer => placer.Place(layer, null))];
        if (!features.Any(feature => feature.HasGeometry))
        {
            return null;
        }

        var windows = features.SelectMany(feature => feature.Parts).Select(placer.Window);
        return windows.Where(window => !window.IsEmpty).DefaultIfEmpty().Aggregate(Rectangle.Union);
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
