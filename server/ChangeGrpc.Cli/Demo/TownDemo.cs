using ChangeGrpc.Gdal;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Cli.Demo;

/// <summary>A town at two dates in red, green, blue and near infrared, and its change, for <c>detect</c>.</summary>
internal sealed class TownDemo : IDemoSubject
{
    private const int Seed = 2017;
    private const string Before = "synthetic-before.tif";
    private const string After = "synthetic-after.tif";
    private const string Reference = "synthetic-reference.tif";

    private static readonly string[] Bands = ["red", "green", "blue", "nir"];

    public string Introduction =>
        "This town is synthetic: it is drawn here, with known changes. Real imagery is harder.";

    public IMessage NewRequest() => new DetectRequest
    {
        Before = new InputFile { Path = Before },
        After = new InputFile { Path = After },
        Reference = new InputFile { Path = Reference },
    };

    public void Draw(string folder)
    {
        var town = new TownPlan(Seed);
        var grid = DemoRasters.Grid(TownPlan.Side);
        var morning = new Exposure(
            Shadow: new(-0.55f, -0.6f), Shift: default, Gain: new(1, 1, 1, 1), Haze: new(0, 0, 0, 0), NoiseSeed: 1);
        var hazy = new Exposure(
            Shadow: new(-0.42f, -0.66f),
            Shift: new(0.4f, -0.3f),
            Gain: new(0.9f, 0.86f, 0.8f, 0.94f),
            Haze: new(20, 22, 28, 8),
            NoiseSeed: 2);
        void Save(string file, string[] names, byte[][] bands) => DemoRasters.Save(
            Path.Combine(folder, file),
            new GeoTiffLayout(grid, PixelType.Unsigned8, names, NoData: null) { IsRgb = bands.Length >= 3 },
            bands);
        Parallel.Invoke(
            () => Save(Before, Bands, Camera.Photograph(town.Before, morning)),
            () => Save(After, Bands, Camera.Photograph(town.After, hazy)),
            () => Save(Reference, ["change"], [Camera.Changes(town)]));
    }

    public string Score(IMessage summary)
    {
        var accuracy = ((DetectSummary)summary).Accuracy;
        return $"Against the known changes: F1 {accuracy.Change.F1:0.00}, kappa {accuracy.Kappa:0.00}, "
            + $"AUC {accuracy.Change.Auc:0.000}.";
    }

    public string Suggestion(string folder) =>
        $"Improve this map by answering a few questions: changegrpc review {folder}";
}
