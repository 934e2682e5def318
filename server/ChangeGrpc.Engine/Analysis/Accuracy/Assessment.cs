using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Accuracy;

/// <summary>A map's accuracy.</summary>
/// <param name="Roc">The curve of the map's intensity, if it has one.</param>
internal sealed record Assessment(V1.Accuracy Accuracy, RocCurve? Roc, string ReferenceName)
{
    /// <summary>What was counted.</summary>
    public string Item { get; init; } = "pixel";

    /// <summary>Works out the figures.</summary>
    /// <param name="isChange">Whether the classes are 0 for unchanged and 1 for changed.</param>
    public static Assessment Of(
        ErrorMatrix matrix,
        bool isChange,
        RocCurve? roc,
        string referenceName,
        IReadOnlyDictionary<int, string>? names = null)
    {
        if (matrix.Overall is not { } overall)
        {
            throw new InvalidInputException(
                Reasons.NoData, $"'{referenceName}' labels no pixel that the map has data for.");
        }

        int[] classes = isChange ? [0, 1] : [.. matrix.Classes];
        var accuracy = new V1.Accuracy
        {
            Pixels = matrix.Total,
            Overall = overall,
            Classes = { classes.Select(value => Describe(matrix, value, classes)) },
            Change = isChange ? DescribeChange(matrix, roc) : null,
        };
        foreach (var row in accuracy.Classes)
        {
            row.Name = names?.GetValueOrDefault(row.Value) ?? "";
        }

        Set(matrix.Kappa, kappa => accuracy.Kappa = kappa);
        return new Assessment(accuracy, roc, referenceName);
    }

    /// <summary>Writes matrix.csv.</summary>
    public Assessment Write(Run run)
    {
        static object Name(ClassAccuracy row) => row.Name.Length > 0 ? row.Name : row.Value;
        var rows = Accuracy.Classes.Select(row => (object[])[Name(row), .. row.Counts.Cast<object>()]);
        Csv.Write("matrix.csv", [["map/reference", .. Accuracy.Classes.Select(Name)], .. rows], run);
        return this;
    }

    /// <summary>The counts with both maps' codes turned into 0 and 1, and unlabelled pixels left out.</summary>
    public static ErrorMatrix Decode(ErrorMatrix raw, BinaryCoding map, BinaryCoding reference)
    {
        var matrix = new ErrorMatrix();
        foreach (var (mapped, mappedCode) in ((int, int)[])[(0, map.Same), (1, map.Changed)])
        {
            matrix.Add(mapped, 0, raw[mappedCode, reference.Same]);
            matrix.Add(mapped, 1, raw[mappedCode, reference.Changed]);
        }

        return matrix;
    }

    /// <summary>The main figures in a sentence.</summary>
    public override string ToString()
    {
        string kappa = Accuracy.HasKappa ? $", kappa {Accuracy.Kappa:0.000}" : "";
        string f1 = Accuracy.Change is { HasF1: true } change ? $", F1 {change.F1:0.000}" : "";
        string pixels = Words.Count(Accuracy.Pixels, $"labelled {Item}");
        return $"Overall accuracy {Accuracy.Overall:0.0%}{kappa}{f1}, on {pixels}.";
    }

    private static ClassAccuracy Describe(ErrorMatrix matrix, int value, int[] classes)
    {
        var row = new ClassAccuracy { Value = value, Counts = { classes.Select(truth => matrix[value, truth]) } };
        Set(matrix.Users(value), share => row.Users = share);
        Set(matrix.Producers(value), share => row.Producers = share);
        Set(matrix.F1(value), share => row.F1 = share);
        Set(matrix.IntersectionOverUnion(value), share => row.Iou = share);
        return row;
    }

    private static ChangeAccuracy DescribeChange(ErrorMatrix matrix, RocCurve? roc)
    {
        var change = new ChangeAccuracy();
        Set(matrix.F1(1), share => change.F1 = share);
        Set(matrix.IntersectionOverUnion(1), share => change.Iou = share);
        Set(matrix.Producers(1), share => change.Correctness = share);
        Set(matrix.Omission(1), share => change.Omission = share);
        Set(matrix.Commission(1), share => change.Commission = share);
        Set(matrix.FalseAlarms(1), share => change.FalseAlarms = share);
        Set(matrix.OverallError(1), share => change.OverallError = share);
        Set(roc?.Area, area => change.Auc = area);
        return change;
    }

    /// <summary>An optional field of a message cannot be assigned null.</summary>
    private static void Set(double? figure, Action<double> assign)
    {
        if (figure is { } value)
        {
            assign(value);
        }
    }
}
