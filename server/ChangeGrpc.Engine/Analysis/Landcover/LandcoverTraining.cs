using ChangeGrpc.Engine.Analysis.Accuracy;
using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Landcover;

/// <summary>Trains a land-cover model on an image, and judges it on ground that was held out.</summary>
internal sealed class LandcoverTraining(
    RasterSource image, Classifier classifier, ClassifierSettings settings, ForestSettings forest, Run run)
{
    public (Model Model, TrainingOutcome Outcome) Train(LabelSource labels)
    {
        var census = LabelCensus.Take(labels, run);
        int[] codes = [.. census.Totals.Keys];
        if (codes is [int only])
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{labels.Codes} has only the class '{labels.NameOf(only)}' on the image, "
                + $"with {census.Totals[only]:N0} pixels; at least two are needed.",
                "training");
        }

        var start = Start(labels, codes);
        var features = ImageFeatures.Of(start, image);
        var sample = TrainingSample.Draw(
            features, census, [.. codes.Select(code => (code, labels.NameOf(code)))], forest.Samples, run);
        var (folds, side) = TrainingSample.Folds(sample, run);
        var (model, heldOut, gains) = classifier == Classifier.Forest
            ? TrainForests(start, features, sample, folds)
            : FitGaussians(start, features, sample, folds);
        var validation = Assessment.Of(
            sample.Matrix(codes, item => heldOut[item]), isChange: false, null, labels.Codes.File.Name, labels.Names);
        return (model, TrainingOutcome.Of(sample, side, validation, features, gains));
    }

    private Model Start(LabelSource labels, int[] codes)
    {
        float[] brightness = SceneSample.OfBrightness(image, run);
        var grey = brightness.Length > 0
            ? GreyScale.Fit(brightness)
            : throw new InvalidInputException(Reasons.NoData, $"{image} is all nodata.");
        var textures = classifier == Classifier.Forest
            ? new TextureSettings
            {
                WaveletLevels = 4,
                Windows = { 5, 15 },
                Directions = { 0, 90 },
                Measures = { Measure.Homogeneity, Measure.Dissimilarity, Measure.Deviation, Measure.Correlation },
            }
            : new TextureSettings
            {
                Windows = { settings.Window },
                Levels = settings.Levels,
                Directions = { settings.Directions },
            };
        return new Model
        {
            Classifier = $"{classifier}".ToLowerInvariant(),
            Calibrated = image.Bands.Any(band => band.Declared is not null),
            Bands = { ModelFile.BandsOf(image) },
            Textures = { classifier == Classifier.Forest
                ? [Texture.Spectral, Texture.Wt2D, Texture.Wt3D, Texture.Glcm]
                : new[] { Texture.Spectral, Texture.Glcm } },
            TextureSettings = ModelFile.WithDefaults(textures),
            GreyRange = { grey.Low, grey.High },
            Classes =
            {
                codes.Select(code => new ModelClass { Value = code, Name = labels.Names.GetValueOrDefault(code, "") }),
            },
        };
    }

    private (Model Model, int[] HeldOut, IReadOnlyList<double> Gains) TrainForests(
        Model start, ImageFeatures features, LabelledSample sample, int[] folds)
    {
        // The trees are shared out among the classes, so that many classes cost little more than few.
        int[] classes = [.. Enumerable.Range(0, start.Classes.Count)];
        int trees = Math.Min(forest.Trees, Math.Max(16, forest.Trees * 4 / 5 / classes.Length));
        var trained = CrossValidatedForest.Train(sample, folds, classes, trees, forest.Leaves, run.Workers);
        int[] heldOut = [.. folds.Select((_, item) => classes.MaxBy(label => trained.HeldOut[label][item]))];
        return (ModelFile.Describe(start, features, trained.Scales, trained.Forests), heldOut, trained.Gains);
    }

    private (Model Model, int[] HeldOut, IReadOnlyList<double> Gains) FitGaussians(
        Model start, ImageFeatures features, LabelledSample sample, int[] folds)
    {
        float[][] scene = SceneSample.Collect(features, image.Grid.Size, run);
        var space = GaussianClasses.Project(scene, image.Names.Count, settings.Variance);
        (QuadraticClass Class, bool WasSingular)[] Fit(int leftOut) => [.. start.Classes.Select((_, label) =>
        {
            int[] items =
            [
                .. Enumerable.Range(0, folds.Length)
                .Where(item => sample.Classes[item] == label && folds[item] != leftOut),
            ];
            return space.Fit(
                [.. sample.Features.Select(values => Array.ConvertAll(items, item => values[item]))],
                classifier == Classifier.Mlc);
        })];

        int[] heldOut = new int[folds.Length];
        using var planes = new BandStack(sample.Features.Select(values => Plane.Of<float>(values)));
        for (int fold = 0; fold < LabelledSample.FoldCount; fold++)
        {
            using var cheapest = ArgExtremum.ArgMin(Fit(fold).Select(fit => fit.Class.Cost(planes)), planes.Window);
            foreach (int item in Enumerable.Range(0, folds.Length).Where(item => folds[item] == fold))
            {
                heldOut[item] = (int)cheapest.Span[item];
            }
        }

        var model = ModelFile.Describe(start, features, scene.Select(values => GreyScale.Fit(values)), []);
        foreach (var (stored, (fitted, wasSingular)) in model.Classes.Zip(Fit(leftOut: -1)))
        {
            stored.Terms.Add(fitted.Terms.SelectMany(term => term));
            stored.Penalty = fitted.Penalty;
            if (wasSingular)
            {
                run.Warn(
                    "SINGULAR_CLASS",
                    $"The samples of class '{LandcoverMap.NameOf(stored)}' do not vary in some feature, so its "
                    + "covariance was widened by a thousandth of the scene's. More varied samples would be better.");
            }
        }

        return (model, heldOut, []);
    }
}
