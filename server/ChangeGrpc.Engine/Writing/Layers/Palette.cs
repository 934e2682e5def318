namespace ChangeGrpc.Engine.Writing.Layers;

/// <summary>The colours that layers and reports share.</summary>
internal static class Palette
{
    private static readonly int[] Distinct =
    [
        0xE69F00, 0x56B4E9, 0x009E73, 0xF0E442, 0x0072B2, 0xD55E00, 0xCC79A7, 0x882255, 0x999933, 0x44AA99, 0x332288,
        0xAA4499,
    ];

    private static readonly (string Words, int Rgb)[] Conventional =
    [
        ("water", 0x2B6BE6), ("forest wood", 0x1E6B33), ("grass vegetation", 0x7CC45A), ("crop field agri", 0xE8D26A),
        ("building built urban", 0xD7301F), ("road", 0x6B6B6B), ("bare soil", 0xB98E5E),
    ];

    /// <summary>Magenta, which no ground has, and which stands out from green for the colour-blind too.</summary>
    public static Color Change { get; } = Color.FromArgb(255, 0, 140);

    public static Color Hotspot { get; } = Color.FromArgb(255, 214, 0);

    /// <summary>From dark to bright, for intensity.</summary>
    public static IReadOnlyList<Color> Glow { get; } =
        [Rgb(0x0B0A1F), Rgb(0x4A1C70), Rgb(0xB5366E), Rgb(0xF5833F), Rgb(0xFCF4A3)];

    /// <summary>From pale to deep, for density.</summary>
    public static IReadOnlyList<Color> Heat { get; } =
        [Rgb(0xFFE680), Rgb(0xFDB04A), Rgb(0xF76D32), Rgb(0xD9261F), Rgb(0x8C0A2B)];

    /// <summary>The colour a share of the way along a ramp.</summary>
    public static Color Along(IReadOnlyList<Color> ramp, double share)
    {
        double position = Math.Clamp(share, 0, 1) * (ramp.Count - 1);
        int stop = Math.Min((int)position, ramp.Count - 2);
        int Mix(byte from, byte to) => (int)Math.Round(double.Lerp(from, to, position - stop));
        var (low, high) = (ramp[stop], ramp[stop + 1]);
        return Color.FromArgb(Mix(low.R, high.R), Mix(low.G, high.G), Mix(low.B, high.B));
    }

    public static string Hex(Color color) => $"#{color.R:x2}{color.G:x2}{color.B:x2}";

    /// <summary>
    /// The conventional colour of a class, if its name tells one; or else one that differs from those near its place.
    /// </summary>
    public static Color OfClass(string name, int place) => Rgb(
        Conventional
            .Where(known => known.Words.Split(' ')
                .Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase)))
            .Select(known => known.Rgb)
            .FirstOrDefault(Distinct[place % Distinct.Length]));

    public static Color Rgb(int rgb) => Color.FromArgb(255, Color.FromArgb(rgb));
}
