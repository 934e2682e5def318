using System.Globalization;
using ChangeGrpc.V1;

namespace ChangeGrpc.Protocol;

/// <summary>Holds a parameter's values to what it declares.</summary>
internal static class ParameterLimits
{
    private const int LongestText = 1024;

    public static void Check(ParameterDeclaration parameter, IReadOnlyList<object> values)
    {
        var declared = parameter.Declared;
        if (declared.Required && values.Count == 0)
        {
            throw parameter.Refusal("is required");
        }

        if (declared.MaxItems > 0 && values.Count > declared.MaxItems)
        {
            throw parameter.Refusal($"takes at most {declared.MaxItems} values, not {values.Count}");
        }

        foreach (object value in values)
        {
            if (value is string { Length: > LongestText } or InputFile { Name.Length: > LongestText })
            {
                throw parameter.Refusal($"has text longer than {LongestText} characters");
            }

            if (value is InputFile { Path: "", Sha256: "" })
            {
                throw parameter.Refusal("names no file");
            }

            if (!Allows(parameter, value))
            {
                string given = Convert.ToString(value, CultureInfo.InvariantCulture)!;
                throw parameter.Refusal($"must be {ParameterText.Expectation(parameter)}, not '{given}'");
            }
        }
    }

    private static bool Allows(ParameterDeclaration parameter, object value)
    {
        var declared = parameter.Declared;
        return value switch
        {
            int whole => InRange(declared, whole),
            double number => InRange(declared, number),
            Enum choice => ParameterText.Choices(parameter.Field.EnumType)
                .Any(known => known.Number == Convert.ToInt32(choice, CultureInfo.InvariantCulture)),
            string text when declared.Words.Count > 0 =>
                declared.Words.Contains(text)
                    || (ParameterText.Number(text) is { } number && InRange(declared, number)),
            _ => true,
        };
    }

    private static bool InRange(Parameter declared, double value) =>
        double.IsFinite(value) && (!declared.HasMinimum || (value >= declared.Minimum && value <= declared.Maximum));
}
