using ChangeGrpc.Engine.Assess;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Labels;
using ChangeGrpc.Engine.Learning;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Reports;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Landcover;

/// <summary>What one date is to be classified by: samples or a model.</summary>
internal sealed record LandcoverSource(
    InputFile? Training,
    InputFile? Model,
    string ClassField,
    Classifier Classifier,
    ClassifierSettings Settings,
    ForestSettings Forest)
{
    /// <param name="isTraining">Whether any date is learned from samples.</param>
    public static void WarnOfIgnored(Classifier classifier, bool isTraining, Run run)
    {
        run.Ignores.Unless(isTraining, "a model has its own settings", "classifier", "classifier_settings", "forest");
        run.Ignores.Unless(
            classifier != Classifier.Forest, "it is for the classifiers mlc and mindist", "classifier_settings");
        run.Ignores.Unless(classifier == Classifier.Forest, "the classifier is no forest", "trees", "leaves");
    }
}

/// <summary>A classified image as it was written.</summary>
internal sealed record LandcoverMap(
    LabelSource Classes,
    IReadOnlyList<LegendEntry> Legend,
    Classification Summary,
    (V1.Learning Learning, Assessment Validation)? Training)
{
    /// <summary>What it was trained on in this run, if it was.</summary>
    public LabelSource? Samples { get; private init; }

    public static string NameOf(ModelClass known) => known.Name.Length > 0 ? known.Name : $"{known.Value}";

    /// <summary>Trains or reads a model, and classifies an image by it.</summary>
    /// <param name="suffix">What the names of the files end in, such as "-before".</param>
    /// <param name="share">The part of the job's progress that this is.</param>
    public static LandcoverMap Write(
        RasterSource image, LandcoverSource source, string suffix, (double From, double To) share, Run run)
    {
        if (source.Training is null == source.Model is null)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                $"Give either training samples or a model for {image}, and not both.",
                "training");
        }

        run.Begin($"Learning the classes of {image.File.Name}", double.Lerp(share.From, share.To, 0.3));
        ModelFile stored;
        LabelSource? labels = null;
        (V1.Learning, Assessment)? training = null;
        if (source.Training is null)
        {
            stored =
                ModelFile.Read(
                    run.Locate(source.Model!),
                    new Model
                    {
                        Operation = "classify",
                        Bands = { ModelFile.BandsOf(image) },
                        TextureSettings = new(),
                        GreyRange = { 0, 1 },
                    });
        }
        else
        {
            labels = LabelSource.Open(
                run.Locate(source.Training), source.ClassField, Unnamed.HaveClasses, image, run);
            var (model, learning, validation) =
                new LandcoverTraining(image, source.Classifier, source.Settings, source.Forest, run).Train(labels);
            model.Operation = "classify";
            ModelFile.Write(model, run, $"model{suffix}.json");
            (stored, training) = (new ModelFile(model, ModelFile.FileName), (learning, validation));
        }

        run.Begin($"Classifying {image.File.Name}", share.To);
        return Classify(image, stored, $"classes{suffix}.tif", training, run) with { Samples = labels };
    }

    /// <summary>The classes with their ground, as a chart.</summary>
    public Html Areas(string caption, GroundArea ground) =>
        Chart.Bars(caption, Summary.Classes.Select(known => (known.Name, known.Area, ground.Format(known.Area))));

    private static LandcoverMap Classify(
        RasterSource image,
        ModelFile stored,
        string file,
        (V1.Learning Learning, Assessment Validation)? training,
        Run run)
    {
        var classes = stored.Model.Classes;
        var task = Restore(stored, image);
        LegendEntry[] legend =
        [
            .. classes.Select(
                (known, place) => new LegendEntry(known.Value, Palette.OfClass(NameOf(known), place), NameOf(known))),
        ];
        bool hasNames = classes[0].Name.Length > 0;
        using var map = new ClassMap(file, image.Grid, legend, run, hasNames);
        var tally = new AreaTally(new GroundArea(image.Grid), classes.Max(known => known.Value) + 1);
        foreach (var tile in run.Tiles(task, image.Grid.Size, planes: 4 * image.Names.Count))
        {
            map.Write(tile);
            tally.Add(tile);
        }

        var summary = new Classification
        {
            Classes =
                { classes.Select(
                    known => new ClassArea { Value = known.Value, Name = NameOf(known), Area = tally[known.Value] }) },
            Learning = training?.Learning,
            Components = task is QuadraticClassifier quadratic
                ? quadratic.Classes[0].Terms.Count - image.Names.Count
                : 0,
        };
        return new LandcoverMap(LabelSource.Of(map.Finish()), legend, summary, training);
    }

    private static ITileTask<Plane<float>> Restore(ModelFile stored, RasterSource image)
    {
        var model = stored.Model;
        float[] values = [.. model.Classes.Select(known => (float)known.Value)];
        if (values.Length < 2 || values.Distinct().Count() < values.Length || model.Textures.Count == 0)
        {
            throw stored.Refusal("is damaged: it lacks classes or textures");
        }

        var features = ImageFeatures.Of(model, image);
        int width = stored.Check(features).Names.Count + 1;
        if (model.Classifier == "forest")
        {
            return new ForestClassifier(features, stored.Scales, stored.Forests(values.Length), values);
        }

        return model.Classes.All(
            known => known.Terms.Count > 0 && known.Terms.Count % width == 0
                && known.Terms.Append(known.Penalty).All(double.IsFinite))
            ? new QuadraticClassifier(
                features,
                [.. model.Classes.Select(known => new QuadraticClass([.. known.Terms.Chunk(width)], known.Penalty))],
                values)
            : throw stored.Refusal("is damaged: a class lacks its terms");
    }
}
