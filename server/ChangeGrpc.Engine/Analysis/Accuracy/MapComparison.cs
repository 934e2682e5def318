using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Accuracy;

namespace ChangeGrpc.Engine.Analysis.Accuracy;

/// <summary>A map against a reference, with their codes brought to one meaning.</summary>
/// <param name="ClassOf">Gives the matrix's class for a code of the map; null for one that is left out.</param>
internal sealed record MapComparison(ErrorMatrix Matrix, Assessment Assessment, Func<int, int?> ClassOf)
{
    public static MapComparison Of(LabelSource map, LabelSource reference, Run run, bool mayBeChange = true)
    {
        var raw = new CrossTabulation(map.Codes, reference.Codes).Count(run);
        int[] mapped = [.. raw.Classes.Where(value => raw.Mapped(value) > 0)];
        int[] truth = [.. raw.Classes.Where(value => raw.True(value) > 0)];

        // Classes 1 and 2 in both are two kinds of ground. Only a zero marks a map of unchanged and changed.
        if (mayBeChange && raw.Classes.Contains(0) && BinaryCoding.Recognize(mapped, map.Names) is { } own
            && BinaryCoding.Recognize(truth, reference.Names) is { } coding)
        {
            own.Disclose(map, mapped, run);
            coding.Disclose(reference, truth, run);
            var decoded = Assessment.Decode(raw, own, coding);
            return new MapComparison(
                decoded,
                Assessment.Of(decoded, isChange: true, roc: null, reference.Codes.File.Name),
                code => own.Decode(code));
        }

        var names = map.Names.ToDictionary();
        var matrix = new ErrorMatrix();
        foreach (int value in truth)
        {
            int code = map.Names.Count > 0 && reference.Names.Count > 0
                ? CodeOf(reference.NameOf(value), names)
                : value;
            Array.ForEach(mapped, row => matrix.Add(row, code, raw[row, value]));
        }

        int[] alone = [.. matrix.Classes.Where(value => matrix.Mapped(value) == 0 || matrix.True(value) == 0).Take(8)];
        if (alone.Length > 0 || (map.Names.Count == 0 && reference.Names.Count > 0))
        {
            string doubt = map.Names.Count == 0 && reference.Names.Count > 0
                ? $"{map.Codes} has no class names, so those of {reference.Codes} were taken for 1, 2, "
                + "3 in alphabetical order"
                : "Some classes "
                + $"({string.Join(", ", alone.Select(value => names.GetValueOrDefault(value, $"{value}")))}) are in "
                + $"only one of {map.Codes} and {reference.Codes}";
            run.Warn("CLASSES_DIFFER", $"{doubt}. Check that both use the same codes.");
        }

        return new MapComparison(
            matrix, Assessment.Of(matrix, isChange: false, roc: null, reference.Codes.File.Name, names), code => code);
    }

    /// <summary>The map's code for a name; one that it lacks is given a new code.</summary>
    private static int CodeOf(string name, Dictionary<int, string> names)
    {
        int code = names.Where(known => known.Value.Equals(name, StringComparison.OrdinalIgnoreCase))
            .Select(known => known.Key)
            .FirstOrDefault(names.Keys.Max() + 1);
        names.TryAdd(code, name);
        return code;
    }
}
