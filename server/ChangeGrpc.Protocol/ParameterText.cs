using System.Globalization;
using ChangeGrpc.V1;
using Google.Protobuf.Reflection;

namespace ChangeGrpc.Protocol;

/// <summary>The spelling of values on the command line and in declared defaults.</summary>
public static class ParameterText
{
    /// <summary>The word for an enum value: <c>wt2d</c> for <c>TEXTURE_WT2D</c>.</summary>
    public static string Word(EnumValueDescriptor value)
    {
        int prefix = value.EnumDescriptor.Values[0].Name.Length - "UNSPECIFIED".Length;
        return value.Name[prefix..].Replace('_', '-').ToLowerInvariant();
    }

    /// <summary>The values that a user may choose from an enum.</summary>
    public static IEnumerable<EnumValueDescriptor> Choices(EnumDescriptor type) => type.Values.Skip(1);

    /// <summary>The finite number that the text spells, or null.</summary>
    public static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value) ? value : null;

    /// <summary>What a parameter takes, in words: "a whole number from 4 to 4096 px".</summary>
    public static string Expectation(ParameterDeclaration parameter)
    {
        var declared = parameter.Declared;
        string range = declared.HasMinimum
            ? FormattableString.Invariant($" from {declared.Minimum:G10} to {declared.Maximum:G10} {declared.Unit}")
            : "";
        string expectation = parameter.Field.FieldType switch
        {
            FieldType.Int32 => $"a whole number{range}",
            FieldType.Double => $"a number{range}",
            FieldType.Bool => "true or false",
            FieldType.Enum => Either(Choices(parameter.Field.EnumType).Select(Word)),
            FieldType.Message => Either(declared.Accepts.Select(kind => $"a {kind} file".ToLowerInvariant())),
            _ when declared.Words.Count > 0 => Either([.. declared.Words, $"a number{range}"]),
            _ => "text",
        };
        return expectation.TrimEnd();
    }

    internal static object Parse(ParameterDeclaration parameter, string text)
    {
        var field = parameter.Field;
        object? value = field.FieldType switch
        {
            FieldType.Int32 => int.TryParse(text, CultureInfo.InvariantCulture, out int whole) ? whole : null,
            FieldType.Double => Number(text),
            FieldType.Bool => bool.TryParse(text, out bool flag) ? flag : null,
            FieldType.Enum => ParseChoice(field.EnumType, text.Trim()),
            FieldType.Message => new InputFile { Path = text },
            _ => text,
        };
        return value ?? throw parameter.Refusal($"must be {Expectation(parameter)}, not '{text}'");
    }

    private static object? ParseChoice(EnumDescriptor type, string word) =>
        Choices(type)
            .FirstOrDefault(
                value => Word(value).Replace("-", "")
                    .Equals(word.Replace("-", ""), StringComparison.OrdinalIgnoreCase)) is { } found
            ? Enum.ToObject(type.ClrType, found.Number)
            : null;

    private static string Either(IEnumerable<string> choices)
    {
        string[] all = [.. choices];
        return all.Length == 1 ? all[0] : $"{string.Join(", ", all[..^1])} or {all[^1]}";
    }
}
