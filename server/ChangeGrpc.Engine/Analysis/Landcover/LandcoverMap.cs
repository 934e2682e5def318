using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Landcover;

/// <summary>A classified image as it was written.</summary>
internal sealed record LandcoverMap(
    LabelSource Classes,
    IReadOnlyList<LegendEntry> Legend,
    Classification Summary,
    TrainingOutcome? Training)
{
    private static readonly Stage Learning = new("Learning the classes of", 12);
    private static readonly Stage Classifying = new("Classifying", 28);

    public static IEnumerable<Stage> Stages => [Learning, Classifying];

    /// <summary>What it was trained on in this run, if it was.</summary>
    public LabelSource? Samples { get; private init; }

    public static string NameOf(ModelClass known) => known.Name.Length > 0 ? known.Name : $"{known.Value}";

    /// <summary>Trains or reads a model, and classifies an image by it.</summary>
    /// <param name="suffix">What the names of the files end in, such as "-before".</param>
    public static LandcoverMap Write(RasterSource image, LandcoverSource source, string suffix, Run run)
    {
        if (source.Training is null == source.Model is null)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                $"Give either training samples or a model for {image}, and not both.",
                "training");
        }

        run.Begin(Learning, image.File.Name);
        ModelFile stored;
        LabelSource? labels = null;
        TrainingOutcome? training = null;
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
                run.Locate(source.Training), source.ClassField, UnnamedFeatures.HaveClasses, image, run);
            (var model, training) =
                new LandcoverTraining(image, source.Classifier, source.Settings, source.Forest, run).Train(labels);
            model.Operation = "classify";
            ModelFile.Write(model, run, $"model{suffix}.json");
            stored = new ModelFile(model, ModelFile.FileName);
        }

        run.Begin(Classifying, image.File.Name);
        return Classify(image, stored, $"classes{suffix}.tif", training, run) with { Samples = labels };
    }

    /// <summary>The classes with their ground, as a chart.</summary>
    public Html Areas(string caption, GroundArea ground) =>
        Chart.Bars(caption, Summary.Classes.Select(known => (known.Name, known.Area, ground.Format(known.Area))));

    private static LandcoverMap Classify(
        RasterSource image,
        ModelFile stored,
        string file,
        TrainingOutcome? training,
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
            Learning = training?.Summary,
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
