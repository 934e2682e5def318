namespace ChangeGrpc.Engine.Rasters;

/// <summary>A unit of heights.</summary>
internal sealed record LengthUnit(string Name, double Metres)
{
    public static LengthUnit Metre { get; } = new("metre", 1);

    public static LengthUnit Foot { get; } = new("foot", 0.3048);

    public static LengthUnit UsFoot { get; } = new("US survey foot", 1200 / 3937.0);

    public static IReadOnlyList<LengthUnit> Known { get; } =
        [Metre, Foot, UsFoot, new("decimetre", 0.1), new("centimetre", 0.01), new("millimetre", 0.001)];

    /// <summary>How a model is known to be in it, as the summary says that.</summary>
    public string Source { get; init; } = "assumed";

    /// <summary>Whether the user or the file said so.</summary>
    public bool IsStated => Source is "option" or "file";

    public static LengthUnit Of(double metres) =>
        Known.FirstOrDefault(unit => Math.Abs(unit.Metres / metres - 1) < 1e-7)
        ?? new($"unit of {metres:G7} m", metres);

    /// <summary>The unit that a file's words name; null if none.</summary>
    public static LengthUnit? Named(string words) =>
        string.Concat(words.ToLowerInvariant().Where(char.IsLetter)).Replace("meter", "metre").Replace("feet", "foot")
            .TrimEnd('s') switch
        {
            "m" or "metre" or "masl" => Metre,
            "ft" or "foot" or "internationalfoot" or "footinternational" or "footintl" => Foot,
            "ftu" or "footu" or "usft" or "usfoot" or "ussurveyfoot" or "surveyfoot" or "ussurveyft" => UsFoot,
            "dm" or "decimetre" => Of(0.1),
            "cm" or "centimetre" => Of(0.01),
            "mm" or "millimetre" => Of(0.001),
            "km" or "kilometre" => new("kilometre", 1000),
            _ => null,
        };
}
