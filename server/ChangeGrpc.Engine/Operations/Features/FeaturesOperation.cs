using ChangeGrpc.Engine.Analysis.Textures;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Features;

/// <summary>Writes the textures of an image as one stack of named bands.</summary>
internal static class FeaturesOperation
{
    private const string FileName = "features.tif";
    private const int MostFeatures = 2048;

    private static readonly Stage Opening = new("Opening the image", 3);
    private static readonly Stage Computing = new("Computing features", 60);

    public static FeaturesSummary Execute(FeaturesRequest request, Run run)
    {
        run.Plan([Opening, Computing]);
        run.Begin(Opening);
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

        run.Begin(Computing);
        using var stack = OutputRasters.Stack(run, FileName, names, image.Grid, request.Compress);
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
            [request.Image, .. request.ImageFile],
            new ImageOptions(new BandSettings(), request.KeepBlack, request.KeepClouds, request.Elevation),
            run);
        if (request.Band > image.Bands.Count)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                $"band is {request.Band}, but {image} has {Words.Count(image.Bands.Count, "band")}.",
                "band");
        }

        image = request.HasBand ? image.Select([request.Band]) : image;
        return request.Range is [var low, var high] && image.Bands.Any(band => band.Declared is not null)
            && Spanned(image.AsStored(), low, high, run) > Spanned(image, low, high, run)
            ? image.AsStored()
            : image;
    }

    /// <summary>
    /// How much of a range an image's values span, which tells the units that the range is meant in.
    /// </summary>
    private static double Spanned(RasterSource image, double low, double high, Run run)
    {
        float[] brightness = SceneSample.OfBrightness(image, run);
        var own = brightness.Length > 0 ? GreyScale.Fit(brightness) : default;
        return (Math.Min(high, own.High) - Math.Max(low, own.Low))
            / (Math.Max(high, own.High) - Math.Min(low, own.Low));
    }

    private static GreyScale GreyRange(FeaturesRequest request, RasterSource image, Run run)
    {
        // With the range given, the first valid pixel tells all that is needed.
        int enough = request.Range.Count > 0 ? 1 : SceneSample.PixelsToSee;
        float[] brightness = SceneSample.OfBrightness(image, run, enough);
        if (brightness.Length == 0)
        {
            throw new InvalidInputException(Reasons.NoData, $"{image} is all nodata.");
        }

        return TextureCatalog.GreyRange(request.Range, brightness);
    }
}
