namespace ChangeGrpc.Imaging.Series;

/// <summary>When a break in a pixel's course counts as a lasting change.</summary>
/// <param name="Looks">How many clear looks must show it.</param>
/// <param name="Strictness">Multiplies the size that it must have.</param>
public sealed record BreakRule(int Looks, float Strictness = 1)
{
    /// <summary>A break is judged on so many days to either side, in which the ground must not return.</summary>
    private const int HorizonDays = 730;

    /// <summary>In a sparse series it is judged on so many times as many looks as must show it.</summary>
    private const int HorizonLooks = 4;

    /// <summary>The looks on which a break at each look is judged.</summary>
    internal (int From, int Until)[] Horizons(int[] days) =>
    [
        .. days.Select((day, look) => (
            Math.Max(0, Math.Min(look - HorizonLooks * Looks, days.Count(other => other < day - HorizonDays))),
            Math.Min(
                days.Length, Math.Max(look + HorizonLooks * Looks, days.Count(other => other <= day + HorizonDays))))),
    ];
}
