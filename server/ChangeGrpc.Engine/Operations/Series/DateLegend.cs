using ChangeGrpc.Engine.Writing.Layers;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>The dates of a series as the numbers that its maps hold, with their colours.</summary>
internal sealed class DateLegend(DateOnly[] days)
{
    private const int MostPeriods = 7;

    /// <summary>
    /// From deep blue for early to yellow for late, evenly lighter, so that the colour-blind can read it.
    /// </summary>
    private static readonly Color[] Ramp =
        [.. ((int[])[0x2C1E9E, 0x8A17A6, 0xD6456C, 0xF68E3C, 0xF4EE27]).Select(Palette.Rgb)];

    public static Color Recent { get; } = Palette.Rgb(0x00D0E0);

    /// <summary>For each look, its day as YYYYMMDD.</summary>
    public int[] Numbers { get; } = Array.ConvertAll(days, day => day.Year * 10_000 + day.Month * 100 + day.Day);

    /// <summary>Runs of looks from the second on, each with the number of its last.</summary>
    public LegendEntry[] Periods =>
    [
        .. from looks in Enumerable.Range(1, days.Length - 1).Chunk((days.Length - 2) / MostPeriods + 1)
           select new LegendEntry(
               Numbers[looks[^1]],
               Color.FromArgb(200, ColorOf(looks[looks.Length / 2])),
               looks.Length == 1 ? $"{days[looks[0]]:O}" : $"{days[looks[0]]:O} to {days[looks[^1]]:O}"),
    ];

    /// <summary>Every look's own entry.</summary>
    public IEnumerable<LegendEntry> Entries =>
        days.Select((day, look) => new LegendEntry(Numbers[look], ColorOf(look), $"{day:O}"));

    public Color ColorOf(int look) => Palette.Along(Ramp, (look - 1.0) / (days.Length - 2));
}
