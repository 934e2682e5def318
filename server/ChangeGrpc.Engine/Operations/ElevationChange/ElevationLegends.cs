using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Elevation;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>The colours of cut and fill: red where the ground fell, and blue where it rose.</summary>
internal static class ElevationLegends
{
    private static readonly Color[] Diverging =
        [.. ((int[])[0x7A0A1E, 0xD1402F, 0xF6A582, 0xF7F7F7, 0x8FC2DE, 0x2F7FBC, 0x08306B]).Select(Palette.Rgb)];

    public static IReadOnlyList<LegendEntry> Kinds { get; } =
    [
        new(HeightDetection.Lowered, Diverging[1], "lowered"), new(HeightDetection.Raised, Diverging[^2], "raised"),
    ];

    public static IReadOnlyList<LegendEntry> Codes { get; } = [new(HeightDetection.Same, default, "same"), .. Kinds];

    /// <summary>For zones, by the share of their moved volume that is net fill, from -1 to 1.</summary>
    public static IReadOnlyList<LegendEntry> Balances { get; } =
    [
        new(-3, Color.FromArgb(110, 90, 90, 90), "Not compared"),
        new(-2, Color.FromArgb(0, 190, 190, 190), "No change"),
        new(-0.5, Color.FromArgb(130, Diverging[1]), "Mostly cut"),
        new(0.5, Color.FromArgb(130, Palette.Rgb(0x9970AB)), "Cut and fill"),
        new(1.5, Color.FromArgb(130, Diverging[^2]), "Mostly fill"),
    ];

    /// <summary>
    /// A ramp whose stops lie at round heights, each about five times the last, so that shallow change shows.
    /// </summary>
    /// <param name="greatest">The largest change that it is to tell from others.</param>
    public static LegendEntry[] Differences(double greatest)
    {
        double top = Round(greatest);
        return Ramp(Round(top / 25), Round(top / 5), top);
    }

    /// <summary>A ramp that is pale within an error, and at its deepest some ten times as far.</summary>
    public static LegendEntry[] Errors(double deviation)
    {
        double first = Round(1.5 * deviation);
        return Ramp(first, 2 * first, 5 * first);
    }

    /// <summary>The colour of a height along such a ramp.</summary>
    public static Color At(LegendEntry[] ramp, double height)
    {
        int next = 1;
        while (next < ramp.Length - 1 && ramp[next].Value < height)
        {
            next++;
        }

        double share = (height - ramp[next - 1].Value) / (ramp[next].Value - ramp[next - 1].Value);
        return Palette.Along(Diverging, (next - 1 + share) / (ramp.Length - 1));
    }

    public static LegendEntry[] Levels(double lowest, double highest)
    {
        highest = Math.Max(highest, 1.5 * lowest);
        return
        [
            .. from stop in Palette.Heat.Index()
               let level = double.Lerp(lowest, highest, stop.Index / (Palette.Heat.Count - 1.0))
               select new LegendEntry(level, stop.Item, Volumes.Length(level)),
        ];
    }

    /// <summary>The next of 1, 2, 5, 10 and so on.</summary>
    public static double Round(double value)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(value)));
        return decade * Array.Find([1, 2, 5, 10], (int step) => step * decade >= value * 0.999);
    }

    private static LegendEntry[] Ramp(double first, double second, double third)
    {
        double[] stops = [-third, -second, -first, 0, first, second, third];
        static string Label(double stop) => $"{stop:+0.#####;−0.#####;0} m";
        return [.. stops.Zip(Diverging, (stop, color) => new LegendEntry(stop, color, Label(stop)))];
    }
}
