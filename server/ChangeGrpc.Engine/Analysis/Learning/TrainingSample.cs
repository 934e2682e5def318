using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Analysis.Learning;

/// <summary>Draws labelled pixels with their features: the same at every run, and boundedly many.</summary>
internal static class TrainingSample
{
    /// <summary>Two for each fold.</summary>
    private const int FewestPixels = 2 * LabelledSample.FoldCount;

    /// <summary>
    /// Features are computed in this many blocks for a class, or in more if they hold too few of it.
    /// </summary>
    private const int EnoughBlocks = 96;

    /// <param name="classes">The code and the name of each class to draw.</param>
    /// <param name="quota">About the most pixels of a class.</param>
    public static LabelledSample Draw(
        IFeatures features, LabelCensus census, IReadOnlyList<(int Code, string Name)> classes, int quota, Run run)
    {
        List<Rectangle> blocks = [];
        int[] codes = [.. classes.Select(known => known.Code)];
        var found = new (int Blocks, long Pixels)[codes.Length];
        foreach (var block in census.Tiling.Scattered().Where(census.Blocks.ContainsKey))
        {
            long[] counts = Array.ConvertAll(codes, census.Blocks[block].GetValueOrDefault);
            if (counts.Zip(found).Any(
                label => label.First > 0 && (label.Second.Blocks < EnoughBlocks || label.Second.Pixels < quota / 4)))
            {
                blocks.Add(block);
                found =
                    [.. found.Zip(counts, (sofar, count) => (sofar.Blocks + Math.Sign(count), sofar.Pixels + count))];
            }
        }

        var drawing = new Drawing(
            features,
            census.Labels.Codes,
            [.. codes.Cast<int?>()],
            [.. found.Select(label => (double)quota / Math.Max(quota, label.Pixels))]);
        List<Pixel> pixels = [];
        foreach (var (index, drawn) in run.Map(drawing, blocks).Index())
        {
            pixels.AddRange(drawn);
            run.Advance((index + 1.0) / blocks.Count);
        }

        int[] sizes = [.. codes.Select((_, label) => pixels.Count(pixel => pixel.Class == label))];
        foreach (var (size, (_, name)) in sizes.Zip(classes).Where(label => label.First < FewestPixels))
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"In {census.Labels.Codes}, class '{name}' has {size} pixels with data on the image; "
                + $"training needs at least {FewestPixels} of each class.",
                "training");
        }

        return Gather(pixels, [.. codes.Zip(sizes, (code, size) => (double)census.Totals[code] / size)]);
    }

    /// <summary>
    /// About so many pixels with no label, from all over the scene, as class 0; null if it has none.
    /// </summary>
    public static LabelledSample? DrawUnlabelled(IFeatures features, LabelCensus census, int count, Run run)
    {
        var (scene, side) = (census.Tiling.Area, census.Tiling.Size);
        double area = Math.Min((double)scene.Width * scene.Height, (double)EnoughBlocks * side * side);
        var drawing = new Drawing(features, census.Labels.Codes, [null], [count / area]);
        List<Pixel> pixels =
        [
            .. run.Map(drawing, census.Tiling.Scattered())
                .Where(drawn => drawn.Count > 0).Take(EnoughBlocks).SelectMany(drawn => drawn),
        ];
        return pixels.Count > 0 ? Gather(pixels, [1]) : null;
    }

    /// <summary>The folds of a sample, with a warning if it is too close-knit for them to mean much.</summary>
    public static (int[] Folds, int Side) Folds(LabelledSample sample, Run run)
    {
        var folds = sample.Folds();
        if (folds.Side < 16)
        {
            run.Warn(
                "SAMPLES_CLOSE",
                $"A class lies in so few places that it was validated on ground {folds.Side} px from what was "
                + "learned, which flatters the accuracy. Add samples elsewhere.");
        }

        return folds;
    }

    private static LabelledSample Gather(List<Pixel> pixels, double[] weights) => new(
        [.. Enumerable.Range(0, pixels[0].Features.Length)
            .Select(feature => pixels.Select(pixel => pixel.Features[feature]).ToArray())],
        [.. pixels.Select(pixel => pixel.Class)],
        [.. pixels.Select(pixel => pixel.Place)],
        weights);

    private sealed record Pixel(Point Place, int Class, float[] Features);

    /// <param name="Codes">Of each class; null for unlabelled ground.</param>
    /// <param name="Shares">The share of each class's pixels to draw.</param>
    private sealed record Drawing(IFeatures Features, RasterSource Labels, int?[] Codes, double[] Shares)
        : ITileTask<List<Pixel>>
    {
        public List<Pixel> Run(Rectangle window, TileContext context)
        {
            using var labels = context.ReadPlane(Labels, window);
            int count = Features.Names.Count;
            List<Pixel> pixels = [];
            for (int y = window.Top; y < window.Bottom; y++)
            {
                for (int x = window.Left; x < window.Right; x++)
                {
                    int label = Array.IndexOf(Codes, float.IsNaN(labels[x, y]) ? null : (int)labels[x, y]);
                    if (label >= 0 && PixelHash.Of(x, y) <= Shares[label] * uint.MaxValue)
                    {
                        pixels.Add(new Pixel(new Point(x, y), label, new float[count]));
                    }
                }
            }

            if (pixels.Count > 0)
            {
                var needed = pixels.Select(pixel => new Rectangle(pixel.Place, new Size(1, 1)))
                    .Aggregate(Rectangle.Union);
                foreach (var (index, feature) in Features.Compute(needed, context).Index())
                {
                    pixels.ForEach(pixel => pixel.Features[index] = feature[pixel.Place.X, pixel.Place.Y]);
                }
            }

            return pixels.FindAll(pixel => !float.IsNaN(pixel.Features[^1]));
        }
    }
}
