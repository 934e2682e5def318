using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>The heights under an image that has RPCs, in a working file that has no voids.</summary>
/// <remarks>
/// The user's model is opened as any other input is, and only its numbers reach that file: no name, metadata or
/// coordinate system of its own.
/// </remarks>
/// <param name="Usual">The median height, which stands in where the model has none.</param>
internal sealed record Terrain(string Path, double Lowest, double Usual, double Highest)
{
    private const int MostPostsAlongASide = 4096;

    /// <summary>In metres. No ground lies beyond, so such a value marks a void that was not declared.</summary>
    private const float Deepest = -1000, Tallest = 9000;

    public static Terrain Under(RasterSource image, DataFile file, RawPlacement raw, Run run)
    {
        var model = RasterInputs.OpenValues(file, run).Calibrated();
        if (model is not { Bands.Count: 1, Grid: { Transform: not null, Crs: not null } })
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{model} cannot be the elevation model, which needs one band and a coordinate system.");
        }

        var grid = Posts(image.Grid.Size, raw);
        var window = Footprints.Overlap(model.Grid, grid);
        if (window is not { Width: > 0, Height: > 0 })
        {
            throw Misses(model, image);
        }

        // Voids must be known before they are blended with their neighbours.
        var near = Alignment.Crop(model, Rectangle.Intersect(Rectangle.Inflate(window, 2, 2), model.Grid.Bounds));
        var sound = WorkingRasters.Stack(new Filling(near, float.NaN), near, run);
        var heights = Alignment.Onto(grid, sound, Resampling.Bilinear, run, quietly: true);
        float[] sample = [.. SceneSample.OfBrightness(heights, run).Order()];
        if (sample.Length == 0)
        {
            throw Misses(model, image);
        }

        float usual = sample[sample.Length / 2];
        WarnOfVoids(heights, image, raw, usual, run);
        var filled = WorkingRasters.Stack(new Filling(heights, usual), WorkingRasters.Named(heights, ["height"]), run);
        return new Terrain(filled.File.Path, sample[0], usual, sample[^1]);
    }

    /// <summary>A grid in degrees over all that the image may show, about as fine as the image.</summary>
    private static RasterGrid Posts(Size image, RawPlacement raw)
    {
        var outline = MapGrids.Outline(image);
        (double X, double Y)[] reach =
        [
            .. ((int[])[-1, 0, 1])
                .SelectMany(side => raw.Locate(outline, raw.MeanHeight + side * raw.HeightRange))
                .Where(MapGrids.IsOnEarth),
        ];
        var (west, east) = (reach.Min(place => place.X), reach.Max(place => place.X));
        var (south, north) = (reach.Min(place => place.Y), reach.Max(place => place.Y));
        const double Margin = 0.05;
        int posts = Math.Clamp(Math.Max(image.Width, image.Height), 16, MostPostsAlongASide);
        var transform = new Affine(
            west - Margin * (east - west), (1 + 2 * Margin) * (east - west) / posts, 0,
            north + Margin * (north - south), 0, (1 + 2 * Margin) * (south - north) / posts);
        using var degrees = Crs.Parse(MapGrids.Degrees);
        return new RasterGrid(posts, posts, transform, degrees.ToWkt());
    }

    private static void WarnOfVoids(RasterSource heights, RasterSource image, RawPlacement raw, float usual, Run run)
    {
        var lattice = MapGrids.Lattice(image.Grid.Size - new Size(4, 4), across: 10);
        var probes = raw.Locate([.. lattice.Select(pixel => (pixel.X + 2, pixel.Y + 2))], usual)
            .Where(MapGrids.IsOnEarth)
            .Select(place => heights.Grid.Placement.ToPixel(place.X, place.Y))
            .Select(post => new Rectangle((int)post.Column, (int)post.Row, 1, 1));
        int voids = run.Map(new ReadTask([heights]), [.. probes]).Count(probe => float.IsNaN(probe[0].Span[0]));
        if (voids > 1)
        {
            run.Warn(
                "ELEVATION_MISSING",
                $"{heights} has no height under about {Words.Share((double)voids / lattice.Length)} of {image}; "
                + $"that ground was taken to lie at {usual:0} m.");
        }
    }

    private static InvalidInputException Misses(RasterSource model, RasterSource image) =>
        new(Reasons.NoOverlap, $"The elevation model {model} has no heights where the RPCs of {image} put it.");

    private sealed record Filling(RasterSource Heights, float Void) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            var heights = context.Read(Heights, window);
            foreach (ref float height in heights[0].Span)
            {
                height = height is >= Deepest and <= Tallest ? height : Void;
            }

            return heights;
        }
    }
}
