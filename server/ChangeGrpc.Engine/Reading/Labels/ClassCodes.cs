using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>The codes of classes that a user typed: their own numbers, or else 1, 2, 3 by name.</summary>
/// <remarks>
/// Names that differ only in case, in the spaces around them or in how their accents are encoded are one class,
/// spelled as it first was.
/// </remarks>
internal sealed class ClassCodes
{
    private readonly Dictionary<string, int> codes = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Empty if the classes are numbers.</summary>
    public Dictionary<int, string> Names { get; } = [];

    public static ClassCodes Of(IEnumerable<string?> values)
    {
        var classes = new ClassCodes();
        string[] distinct =
            [.. values.Select(Tidy).Where(value => value.Length > 0).Distinct(StringComparer.OrdinalIgnoreCase)];
        bool areNumbers = distinct.All(value => Whole(value) is not null);
        foreach (var (index, value) in distinct.Order(StringComparer.OrdinalIgnoreCase).Index())
        {
            classes.codes[value] = areNumbers ? Whole(value)!.Value : index + 1;
            if (!areNumbers)
            {
                classes.Names[index + 1] = value;
            }
        }

        return classes;
    }

    public int? Code(string? value) => codes.TryGetValue(Tidy(value), out int code) ? code : null;

    private static string Tidy(string? value) => TypedText.Tidy(value ?? "");

    private static int? Whole(string value) =>
        ParameterText.Number(value) is { } number && double.IsInteger(number) && Math.Abs(number) < 1 << 24
            ? (int)number
            : null;
}
