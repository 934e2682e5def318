using ChangeGrpc.Engine.Analysis.Networks;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Analysis.Learning;

/// <summary>
/// A model.json that was read and found fit for this run. Nothing in the file is trusted until checked.
/// </summary>
internal sealed class ModelFile(Model model, string name)
{
    public const string FileName = "model.json";

    /// <summary>That of a <see cref="TaughtModel"/>, which may have a model of the first format in it.</summary>
    public const uint TaughtFormat = 2;

    /// <summary>The same on a network's map, which an earlier version must refuse and not misapply.</summary>
    public const uint TaughtOnNetworkFormat = 3;

    private const uint FormatVersion = 1;
    private const long LargestFile = 256 << 20;

    public Model Model => model;

    public IReadOnlyList<GreyScale> Scales =>
        [.. model.Features.Select(feature => new GreyScale(feature.Low, feature.High))];

    /// <summary>What a model records of a source's bands.</summary>
    public static IEnumerable<string> BandsOf(RasterSource source) =>
        source.AsBrightness ? [""] : source.Bands.Select(band => band.Role ?? "");

    /// <param name="start">Has the bands, textures and settings.</param>
    public static Model Describe(
        Model start, IFeatures features, IEnumerable<GreyScale> scales, IEnumerable<Forest> forests) =>
        new(start)
        {
            FormatVersion = FormatVersion,
            Features = { features.Names.Zip(scales, Describe) },
            Forests = { forests.Select(forest => new ModelForest { Trees = { forest.Trees.Select(Describe) } }) },
        };

    public static TextureSettings WithDefaults(TextureSettings settings) =>
        AsRequest(new Model { TextureSettings = settings }).TextureSettings;

    public static void Write(IMessage model, Run run, string file = FileName) =>
        File.WriteAllText(
            run.Outputs.PathOf(file),
            new JsonFormatter(JsonFormatter.Settings.Default.WithPreserveProtoFieldNames(true)).Format(model) + "\n");

    /// <param name="wanted">
    /// The operation and bands of this run, and its textures and settings, which count if they are not the defaults.
    /// </param>
    public static ModelFile Read(DataFile file, Model wanted)
    {
        var stored = new ModelFile(Parse(file), file.Name);
        stored.CheckAgainst(wanted);
        return stored;
    }

    /// <summary>The features, once it is sure that they are those that the model was trained on.</summary>
    public IFeatures Check(IFeatures features) =>
        features.Names.Select(feature => feature.Name).SequenceEqual(model.Features.Select(feature => feature.Name))
        && model.Features.All(
            feature => double.IsFinite(feature.Low) && double.IsFinite(feature.High) && feature.Low < feature.High)
            ? features
            : throw Refusal("is damaged: its features are not those of its textures");

    /// <param name="count">How many there must be.</param>
    public IReadOnlyList<Forest> Forests(int count) =>
        model.Forests.Count == count && model.Forests.All(forest => forest.Trees.Count > 0)
            ? [.. model.Forests.Select(forest => new Forest([.. forest.Trees.Select(Restore)]))]
            : throw Refusal("is damaged: it lacks trees");

    public InvalidInputException Refusal(string problem) =>
        new(Reasons.UnsuitableData, $"The model '{name}' {problem}.", "model");

    /// <returns>Null if the file has another format.</returns>
    public static TaughtModel? Taught(DataFile file) =>
        Parse<TaughtModel>(file) is { FormatVersion: TaughtFormat or TaughtOnNetworkFormat } taught ? taught : null;

    /// <summary>The model of a file, or the forest that a taught one starts from. It is not checked.</summary>
    public static Model Parse(DataFile file)
    {
        var (unread, model) = (new ModelFile(new Model(), file.Name), Parse<Model>(file));
        return model.FormatVersion switch
        {
            0 => throw unread.Refusal("is not a ChangeGrpc model"),
            FormatVersion => model,
            TaughtFormat or TaughtOnNetworkFormat => Parse<TaughtModel>(file).Forest ?? model,
            _ => throw unread.Refusal($"has format {model.FormatVersion}, which needs a later version of ChangeGrpc"),
        };
    }

    /// <param name="given">As <see cref="BandsOf"/> names those of the input.</param>
    public void CheckBands(IReadOnlyCollection<string> given)
    {
        static string List(IEnumerable<string> bands) =>
            $"{bands.Count()} bands ({string.Join(", ", bands.Select(band => band is "" ? "unnamed" : band))})";

        // A band that was known only by the name of its file may since have been given its role.
        static bool Differ((string Trained, string Given) band) =>
            band is (not "", not "") && band.Trained != band.Given
            && (BandRoles.FromName(band.Trained) is not null || BandRoles.FromName(band.Given) is null);
        if (model.Bands.Count != given.Count || model.Bands.Zip(given).Any(Differ))
        {
            throw Refusal($"was trained on {List(model.Bands)}, but the input has {List(given)}");
        }
    }

    private static TModel Parse<TModel>(DataFile file)
        where TModel : IMessage, new()
    {
        long size = File.Exists(file.Path) ? new FileInfo(file.Path).Length : throw RasterFiles.Missing(file);
        if (NetworkFile.Is(file))
        {
            throw new ModelFile(new Model(), file.Name).Refusal("is no model.json; only detect runs networks");
        }

        try
        {
            var parser = new JsonParser(JsonParser.Settings.Default.WithIgnoreUnknownFields(true));
            return size <= LargestFile ? parser.Parse<TModel>(File.ReadAllText(file.Path)) : new TModel();
        }
        catch (Exception failure)
            when (failure is IOException or InvalidOperationException or FormatException or ArgumentException)
        {
            throw new ModelFile(new Model(), file.Name).Refusal("is not a ChangeGrpc model, or is damaged");
        }
    }

    private void CheckAgainst(Model wanted)
    {
        if (model.Operation != wanted.Operation)
        {
            throw Refusal($"was trained by {model.Operation}, and {wanted.Operation} cannot apply it");
        }

        CheckBands(wanted.Bands);
        if (!double.IsFinite(model.Threshold) || model.UntrainedShare is not (>= 0 and <= 1)
            || model.GreyRange.Count != wanted.GreyRange.Count
            || !model.GreyRange.All(double.IsFinite) || (model.GreyRange is [var low, var high] && low >= high))
        {
            throw Refusal("is damaged: it has impossible numbers");
        }

        if (wanted.TextureSettings is not null)
        {
            CheckSettings(wanted);
        }
    }

    /// <summary>
    /// Holds the model's settings to the limits of a request's, and a user's own settings to the model's.
    /// </summary>
    private void CheckSettings(Model wanted)
    {
        var (usual, asked) = (AsRequest(new Model()), AsRequest(wanted));
        DetectRequest trained;
        try
        {
            trained = AsRequest(model);
        }
        catch (InvalidInputException failure)
        {
            throw Refusal($"is damaged: its {failure.Message.TrimEnd('.')}");
        }

        model.TextureSettings = trained.TextureSettings;
        foreach (var parameter in OperationDeclaration.Of(asked).Parameters)
        {
            var values = parameter.Values(asked);
            if (!values.SequenceEqual(parameter.Values(usual)) && !values.SequenceEqual(parameter.Values(trained)))
            {
                string used = string.Join(',', parameter.Values(trained).DefaultIfEmpty("unset")).ToLowerInvariant();
                throw Refusal($"was trained with {parameter.Name} {used}. Leave that option out to use the model's");
            }
        }

        if (model.Textures.Count == 0 && wanted.Textures.Count > 0)
        {
            throw Refusal("is damaged: it has no textures");
        }
    }

    /// <summary>A request of detect, which declares the defaults and limits of a model's textures.</summary>
    private static DetectRequest AsRequest(Model model)
    {
        var file = new InputFile { Path = FileName };
        var request = new DetectRequest
        {
            Before = file,
            After = file,
            Textures = { model.Textures },
            TextureSettings = model.TextureSettings,
        };
        return (DetectRequest)OperationDeclaration.Of(request).Complete(request);
    }

    private static ModelFeature Describe((string Group, string Name) feature, GreyScale scale) =>
        new() { Name = feature.Name, Low = scale.Low, High = scale.High };

    private static ModelTree Describe(DecisionTree tree) => new()
    {
        Features = { tree.Splits.Select(split => (uint)split.Feature) },
        Thresholds = ByteString.CopyFrom(Array.ConvertAll(tree.Splits, split => split.Threshold)),
        FirstLeaves = ByteString.CopyFrom(Array.ConvertAll(tree.Splits, split => split.FirstLeaf)),
        RightLeaves = ByteString.CopyFrom(Array.ConvertAll(tree.Splits, split => split.RightLeaf)),
        Leaves = { tree.Leaves },
    };

    private DecisionTree Restore(ModelTree tree)
    {
        bool isSound = ((int[])[tree.Thresholds.Length, tree.FirstLeaves.Length, tree.RightLeaves.Length])
                .All(count => count == tree.Features.Count)
            && tree.Features.All(feature => feature < model.Features.Count)
            && tree.Leaves.All(leaf => leaf is >= 0 and <= 1);
        TreeSplit Split(uint feature, int at) =>
            new((int)feature, tree.Thresholds[at], tree.FirstLeaves[at], tree.RightLeaves[at]);
        var restored = isSound ? new DecisionTree([.. tree.Features.Select(Split)], [.. tree.Leaves]) : null;
        return restored is not null && restored.IsWhole()
            ? restored
            : throw Refusal("is damaged: one of its trees is not a tree");
    }
}
