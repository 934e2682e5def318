using System.Text;
using ADRaffy.ENSNormalize;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>Names and numbers as people type them.</summary>
internal static class TypedText
{
    private static readonly string[] Blanks = ["", "-", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"];

    /// <summary>A name without the spaces around it, in Unicode's composed form (NFC).</summary>
    /// <remarks>With invariant globalization, <see cref="string.Normalize()"/> leaves its text as it is.</remarks>
    public static string Tidy(string name) => Ascii.IsValid(name) ? name.Trim() : ENSNormalize.NF.NFC(name.Trim());

    public static bool AreOneName(string one, string other) =>
        Tidy(one).Equals(Tidy(other), StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether a cell for a place is empty, or holds what programs write for an empty one.</summary>
    public static bool IsMissing(string cell) => Blanks.Contains(cell, StringComparer.OrdinalIgnoreCase);

    /// <summary>
    /// A number with either decimal mark and any grouping; null for other text, and for what could be read two ways.
    /// </summary>
    public static double? Number(string text, char separator)
    {
        text = string.Concat(text.Where(sign => !char.IsWhiteSpace(sign) && sign is not ('\'' or '’'))
                .Select(sign => sign is >= '！' and <= '～' ? (char)(sign - '！' + '!') : sign))
            .Replace('−', '-');
        int last = text.LastIndexOfAny(['.', ',']);
        if (last < 0)
        {
            return ParameterText.Number(text);
        }

        // "500,123" among commas may be a thousand times "500.123". A mark that repeats only groups.
        bool isAlone = text.Count(sign => sign is '.' or ',') == 1;
        if (isAlone && text[last] == ',' && separator == ',' && text.Length - last == 4)
        {
            return null;
        }

        string[] groups = (text.IndexOf(text[last]) == last ? text[..last] : text).Split('.', ',');
        string fraction = text.IndexOf(text[last]) == last ? $".{text[(last + 1)..]}" : "";
        return groups.Skip(1).All(group => group.Length == 3)
            ? ParameterText.Number(string.Concat(groups) + fraction)
            : null;
    }
}
