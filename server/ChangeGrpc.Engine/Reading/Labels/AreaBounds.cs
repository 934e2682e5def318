using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>Where an area of interest lies on a grid, so that only that window need be read.</summary>
/// <remarks>The file is read once, however many sheets ask.</remarks>
internal sealed class AreaBounds(DataFile area)
{
    private readonly Lazy<Func<RasterGrid, Rectangle?>> outline = new(() => Read(area));

    /// <summary>The smallest window of a grid that holds the features of a file, or a raster's footprint.</summary>
    /// <returns>
    /// Empty if the area misses the grid. Null if that cannot be told; a run then says what is wrong with the file.
    /// </returns>
    public Rectangle? On(RasterGrid grid)
    {
        try
        {
            return outline.Value(grid);
        }
        catch (Exception failure) when (failure is IOException or InvalidInputException)
        {
            return null;
        }
    }

    private static Func<RasterGrid, Rectangle?> Read(DataFile area)
    {
        using var vectors = VectorFile.TryOpen(area);
        if (vectors is null)
        {
            using var raster = RasterDataset.Open(area);
            var own = raster.Describe().Grid;
            return grid => OfRaster(own, grid);
        }

        FeatureLayer[] layers =
        [
            .. from layer in vectors.Layers
               let features = layer.Read(null)
               select layer with { Read = _ => features },
        ];
        return grid => OfFeatures(layers, grid);
    }

    private static Rectangle? OfFeatures(FeatureLayer[] layers, RasterGrid grid)
    {
        var placer = new FeaturePlacer(grid);
        List<PlacedFeature> features = [.. layers.SelectMany(layer => placer.Place(layer, null))];
        if (!features.Any(feature => feature.HasGeometry))
        {
            return null;
        }

        var windows = features.SelectMany(feature => feature.Parts).Select(placer.Window);
        return windows.Where(window => !window.IsEmpty).DefaultIfEmpty().Aggregate(Rectangle.Union);
    }

    private static Rectangle? OfRaster(RasterGrid own, RasterGrid grid)
    {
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
