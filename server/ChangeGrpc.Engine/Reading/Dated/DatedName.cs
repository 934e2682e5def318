using System.Text.RegularExpressions;

namespace ChangeGrpc.Engine.Reading.Dated;

/// <summary>The name of a file or a band, taken apart into its date and the rest.</summary>
/// <param name="Rest">Without the date, any time of day, and the marks around them.</param>
/// <param name="IsVague">Whether it tells only a month or a year, whose first day then stands for it.</param>
internal sealed partial record DatedName(DateOnly? Day, string Rest, bool IsVague = false)
{
    private static readonly char[] Marks = ['_', '-', '.', ' '];

    /// <summary>Whether the rest ends in a word for a mask.</summary>
    public bool IsMask => MaskWord().IsMatch(Rest);

    public static DatedName Of(string name) =>
        Find(name, Days(), isVague: false) ?? Find(name, DaysOfYear(), isVague: false)
        ?? Find(name, Months(), isVague: true) ?? Find(name, Years(), isVague: true) ?? new(null, name.Trim(Marks));

    /// <summary>
    /// A file by its own name, or else by the nearest folder that has a date. A whole date comes first.
    /// </summary>
    public static DatedName OfPath(string path)
    {
        string[] steps = path.Split('/');
        var own = Of(Path.GetFileNameWithoutExtension(steps[^1]));
        var dated = steps[..^1].Select(Of).Append(own).Reverse().Where(step => step.Day is not null)
            .OrderBy(step => step.IsVague)
            .FirstOrDefault(own);
        return dated with { Rest = own.Rest };
    }

    /// <summary>The name of the image that a mask belongs to, without an ending; null if this is no mask's.</summary>
    public static string? Masked(string stem) =>
        MaskWord().Match(stem) is { Success: true } word ? stem[..word.Index].TrimEnd(Marks) : null;

    private static DatedName? Find(string name, Regex form, bool isVague) => (
        from found in form.Matches(name)
        let day = DayOf(found)
        where day is not null
        let sides = (string[])[name[..found.Index], name[(found.Index + found.Length)..]]
        select new DatedName(
            day, string.Join('_', sides.Select(side => side.Trim(Marks)).Where(side => side != "")), isVague))
        .FirstOrDefault();

    private static DateOnly? DayOf(Match found)
    {
        int Part(string name) => found.Groups[name].Success ? int.Parse(found.Groups[name].Value) : 1;
        var month = new DateOnly(Part("year"), Part("month"), 1);
        var day = month.AddDays(Part("day") - 1).AddDays(Part("ordinal") - 1);
        return day.Year == month.Year && (day.Month == month.Month || found.Groups["ordinal"].Success) ? day : null;
    }

    [GeneratedRegex(
        "(?<![0-9])(?<year>(18|19|20)[0-9]{2})(?<mark>[-_.]?)(?<month>0[1-9]|1[0-2])\\k<mark>(?<day>[0-3][0-9])"
        + "([T ]?[0-2][0-9]([-:_.]?[0-5][0-9]){1,2}Z?)?(?![0-9])"
        + "|(?<![0-9])(?<day>[0-3][0-9])\\.(?<month>0[1-9]|1[0-2])\\.(?<year>(19|20)[0-9]{2})(?![0-9])")]
    private static partial Regex Days();

    /// <summary>As MODIS, HLS and AppEEARS have them.</summary>
    [GeneratedRegex("(?<![0-9])(?<year>(19|20)[0-9]{2})(?<ordinal>[0-3][0-9]{2})(T?[0-9]{6})?(?![0-9])")]
    private static partial Regex DaysOfYear();

    [GeneratedRegex("(?<![0-9])(?<year>(19|20)[0-9]{2})[-_.]?(?<month>0[1-9]|1[0-2])(?![0-9])")]
    private static partial Regex Months();

    [GeneratedRegex("(?<![0-9])(?<year>(19|20)[0-9]{2})(?![0-9])")]
    private static partial Regex Years();

    [GeneratedRegex(
        @"(?<![a-z0-9])(clouds?|(cloud[-_ ]?)?mask|scl|qa_pixel|fmask|udm2|clm|clp|cldprb)(_[126]0m)?\z",
        RegexOptions.IgnoreCase)]
    private static partial Regex MaskWord();
}
