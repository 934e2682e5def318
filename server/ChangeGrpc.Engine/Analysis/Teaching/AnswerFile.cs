using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using NetTopologySuite.Geometries;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>Questions with their answers as a vector file, which is all that there is to a review's state.</summary>
internal static class AnswerFile
{
    public const string Questions = "questions.gpkg";

    private const int FormatVersion = 1;

    private static readonly Field[] Fields =
    [
        new("answer", FieldKind.Text), new("purpose", FieldKind.Text), new("sample", FieldKind.Whole64),
        new("stratum", FieldKind.Whole64), new("stratum_area", FieldKind.Real), new("format", FieldKind.Whole64),
    ];

    private static readonly Dictionary<string, Answer> Answers = new(StringComparer.OrdinalIgnoreCase)
    {
        [""] = Answer.Unspecified,
        ["yes"] = Answer.Yes,
        ["y"] = Answer.Yes,
        ["1"] = Answer.Yes,
        ["true"] = Answer.Yes,
        ["no"] = Answer.No,
        ["n"] = Answer.No,
        ["0"] = Answer.No,
        ["false"] = Answer.No,
        ["unsure"] = Answer.Unsure,
        ["u"] = Answer.Unsure,
        ["?"] = Answer.Unsure,
    };

    private static readonly LegendEntry[] Legend =
    [
        new(0, Palette.Hotspot, "to answer"), new(1, Palette.Change, "yes"), new(2, Palette.Rgb(0x56B4E9), "no"),
        new(3, Color.White, "unsure"),
    ];

    public static QgisStyle Style { get; } = QgisStyle
        .Categories("coalesce(nullif(lower(trim(answer)), ''), 'to answer')", Legend, fill: 0)
        .WithChoices("answer", ["yes", "no", "unsure"]);

    /// <summary>
    /// The answered features of every layer that has answers, each part by itself, in a grid's terms.
    /// </summary>
    /// <param name="warn">Takes a warning's code and message.</param>
    public static List<Question> Read(DataFile file, RasterGrid grid, Action<string, string> warn)
    {
        using var vectors = VectorFile.TryOpen(file)
            ?? throw (Path.Exists(file.Path) ? Refusal(file, "is not a vector layer") : RasterFiles.Missing(file));
        var layers = vectors.EveryLayer.Where(layer => layer.Find("answer") is not null).ToArray();
        if (layers.Length == 0)
        {
            string fields = string.Join(", ", vectors.Layers[0].Fields.DefaultIfEmpty("none"));
            throw Refusal(file, $"has no field 'answer', to say yes, no or unsure in. It has: {fields}");
        }

        var placer = new FeaturePlacer(grid);
        var answered = layers.SelectMany(layer => Rows(layer, placer))
            .Where(row => row.Question.Answer != Answer.Unspecified).ToArray();
        int strays = answered.Count(row => row.Parts.Length == 0);
        if (strays > 0 && strays == answered.Length)
        {
            throw Refusal(file, "has no answer that lies on the images. Check its coordinate system");
        }

        if (strays > 0)
        {
            warn("FEATURES_DROPPED", $"{strays} of the answers in '{file.Name}' lie off the images.");
        }

        return [.. answered.SelectMany(row => row.Parts, (row, part) => row.Question.At(part))];
    }

    public static void Write(string path, RasterGrid grid, IEnumerable<Question> questions)
    {
        using var package = new GeoPackage(path, "questions", grid.Crs, Fields);
        foreach (var question in questions)
        {
            object?[] design = question.IsCheck
                ? [(long)question.Sample, (long)question.Stratum, question.StratumArea]
                : [null, null, null];
            string? answer = question.Answer == Answer.Unspecified ? null : Word(question.Answer);
            var purpose = question.Purpose == Purpose.Unspecified ? Purpose.Example : question.Purpose;

            // A polygon that covers no pixel is read as a point.
            var shape = question.Shape is Polygon
                ? question.Shape
                : question.Shape.InteriorPoint.Buffer(Math.Sqrt(Math.Abs(grid.Placement.Determinant)) / 100, 1);
            package.Add(shape.AsBinary(), [answer, Word(purpose), .. design, (long)FormatVersion]);
        }

        package.Finish(Style.ToString());
    }

    private static string Word(Enum value) => $"{value}".ToLowerInvariant();

    private static IEnumerable<(Question Question, Geometry[] Parts)> Rows(FeatureLayer layer, FeaturePlacer placer)
    {
        var placed = placer.Place(layer, layer.Find("answer"));
        string[] Column(string field) => layer.Find(field) is { } place
            ? [.. layer.Read(place).Select(feature => feature.Value?.Trim() ?? "")]
            : [.. placed.Select(_ => "")];
        double[] Numbers(string field) => Array.ConvertAll(Column(field), text => ParameterText.Number(text) ?? 0);
        var (purposes, samples, strata) = (Column("purpose"), Numbers("sample"), Numbers("stratum"));
        double[] areas = Numbers("stratum_area");
        if (layer.Find("stratum_area") is not null && Numbers("format").Any(format => format > FormatVersion))
        {
            throw Refusal(layer.File, "has a format that needs a later version of ChangeGrpc");
        }

        return placed.Select((feature, row) => (
            new Question
            {
                Answer = Answers.TryGetValue(feature.Value?.Trim().TrimEnd('.', '!') ?? "", out var answer)
                    ? answer
                    : throw Refusal(
                        layer.File, $"has the answer '{feature.Value}' in row {row + 1}. Write yes, no or unsure"),
                Purpose = Enum.GetValues<Purpose>().FirstOrDefault(
                    known => Word(known).Equals(purposes[row], StringComparison.OrdinalIgnoreCase), Purpose.Example),
                Sample = (int)samples[row],
                Stratum = (int)strata[row],
                StratumArea = areas[row],
            },
            feature.Parts));
    }

    private static InvalidInputException Refusal(DataFile file, string problem) =>
        new(Reasons.UnsuitableData, $"'{file.Name}' {problem}.", "answers");
}
