using ChangeGrpc.Engine.Running;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>The two values that a map uses for unchanged and changed.</summary>
internal sealed record BinaryCoding(int Same, int Changed)
{
    private static readonly string[] SameWords =
        ["unchanged", "nochange", "notchanged", "same", "stable", "no", "false"];
    private static readonly string[] ChangedWords = ["changed", "change", "yes", "true"];

    public static BinaryCoding Standard { get; } = new(0, 1);

    /// <summary>The coding that fits the values of a map, or null if they are not those of a change map.</summary>
    /// <param name="names">What the values stand for, if they were given as text.</param>
    public static BinaryCoding? Recognize(IReadOnlyCollection<int> values, IReadOnlyDictionary<int, string> names) =>
        names.Count > 0 ? FromWords(names)
        : values.All(value => value is 0 or 1) ? Standard
        : values.All(value => value is 0 or 255) ? new BinaryCoding(0, 255)
        : values.All(value => value is 1 or 2) ? new BinaryCoding(1, 2)
        : values.All(value => value is 0 or 1 or 255) ? Standard
        : null;

    /// <summary>0 for unchanged, 1 for changed, and null for unlabelled.</summary>
    public int? Decode(float value) => value == Same ? 0 : value == Changed ? 1 : null;

    /// <summary>Tells the user how labels were read, unless they are plainly 0 and 1, or words.</summary>
    public void Disclose(LabelSource labels, IReadOnlyCollection<int> values, Run run)
    {
        string rest = values.Any(value => Decode(value) is null) ? ", and 255 as unlabelled" : "";
        if (labels.Names.Count == 0 && (this != Standard || rest.Length > 0))
        {
            run.Warn(
                "CODING_ASSUMED", $"In {labels.Codes}, {Same} was read as unchanged and {Changed} as changed{rest}.");
        }
    }

    private static BinaryCoding? FromWords(IReadOnlyDictionary<int, string> names)
    {
        int[] Among(string[] words) =>
        [
            .. names.Where(
                name => words.Contains(
                    string.Concat(name.Value.Where(char.IsLetter)),
                    StringComparer.OrdinalIgnoreCase)).Select(name => name.Key),
        ];
        (int[] same, int[] changed) = (Among(SameWords), Among(ChangedWords));
        return same.Length <= 1 && changed.Length <= 1 && same.Length + changed.Length == names.Count
            ? new BinaryCoding(same.FirstOrDefault(-1), changed.FirstOrDefault(-2))
            : null;
    }
}
