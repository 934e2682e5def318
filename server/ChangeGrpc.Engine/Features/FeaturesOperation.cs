using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Textures;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Textures;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Features;

/// <summary>Every feature of some textures, NaN at nodata.</summary>
internal sealed record FeatureTask(RasterSource Image, IReadOnlyList<ITexture> Textures) : ITileTask<BandStack>
{
    public int Halo => Textures.Max(texture => texture.Halo);

    public BandStack Run(Rectangle window, SourceReader reader)
    {
        using var image = reader.Read(Image, Rectangle.Inflate(window, Halo, Halo));
        return reader.Processor.Stack(Textures, image, window);
    }
}

internal static class FeaturesOperation
{
    private const string FileName = "features.tif";
    private const int MostFeatures = 2048;

    public static FeaturesSummary Execute(FeaturesRequest request, Run run)
    {
        run.Begin("Opening the image", until: 0.05);
        var image = Open(request, run);
        var grey = GreyRange(request, image, run);
        var textures = new TextureCatalog(request.TextureSettings, grey, image.Grid.Size)
            .Create(request.Texture, image.Bands.Count, run);
        run.Ignores.Unless(
            request.Texture.Any(TextureOptions.UsesGreyLevels), "none of these textures uses grey levels", "range");
        string[] names = [.. textures.SelectMany(texture => texture.FeatureNames(image.Names))];
        if (names.Length > MostFeatures)
        {
            throw new InvalidInputException(
                Reasons.LimitExceeded,
                $"That would be {names.Length:N0} features; the limit is {MostFeatures:N0}. Choose one band, "
                + "or fewer textures or levels.");
        }

        run.Begin("Computing features", until: 0.99);
        using var stack = RasterWriter.Stack(run, FileName, names, image.Grid, request.Compress);
        var task = new FeatureTask(image, textures);
        foreach (var tile in run.Tiles(task, image.Grid.Size, names.Length, task.Halo))
        {
            foreach (var (band, feature) in tile.Index())
            {
                stack.Write(feature, band);
            }
        }

        stack.Finish();
        QgisStyle.Grey().WriteFor(FileName, run);
        return new FeaturesSummary
        {
            Headline =
                $"{Words.Count(names.Length, "feature band")} of {image.Grid.Width:N0} x {image.Grid.Height:N0} px.",
            Grid = new GroundArea(image.Grid, steps: 2).Describe(),
            Bands = { names },
            GreyRange = { grey.Low, grey.High },
        };
    }

    private static RasterSource Open(FeaturesRequest request, Run run)
    {
        var image = Imagery.Open(
            [request.Image, .. request.ImageFile], [], Sensor.Unspecified, request.KeepBlack, run);
        if (request.Band > image.Bands.Count)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                $"band is {request.Band}, but {image} has {Words.Count(image.Bands.Count, "band")}.",
                "band");
        }

        return request.HasBand ? image with { Bands = [image.Bands[request.Band - 1]] } : image;
    }

    private static GreyScale GreyRange(FeaturesRequest request, RasterSource image, Run run)
    {
        // With the range given, the first valid pixel tells all that is needed.
        var reading = new ReadTask([image with { AsBrightness = true }]);
        float[] brightness = SceneSample.Collect(
            reading, image.Grid.Size, run, enough: request.Range.Count > 0 ? 1 : SceneSample.PixelsToSee)[0];
        if (brightness.Length == 0)
        {
            throw new InvalidInputException(Reasons.NoData, $"{image} is all nodata.");
        }

        return TextureCatalog.GreyRange(request.Range, brightness);
    }
}
