namespace ChangeGrpc.Engine.Writing.Reports;

/// <summary>An axis from zero to its last tick.</summary>
internal sealed record Axis(string Title, IReadOnlyList<(double Value, string Label)> Ticks)
{
    public double Top => Ticks[^1].Value;

    public static Axis Linear(string title, double top, int steps, string format) =>
        new(
            title,
            [.. Enumerable.Range(0, steps + 1)
                .Select(step => top * step / steps)
                .Select(value => (value, value.ToString(format)))]);

    /// <summary>An axis for logarithms, with a tick at each power of ten.</summary>
    public static Axis Powers(string title, int decades) =>
        new(title, [.. Enumerable.Range(0, decades + 1).Select(power => (power, Abbreviate(power)))]);

    private static string Abbreviate(int power) => $"{Math.Pow(10, power % 3)}{" kMGT"[power / 3]}".Trim();
}
