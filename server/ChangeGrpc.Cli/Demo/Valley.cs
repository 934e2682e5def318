using System.Numerics;

namespace ChangeGrpc.Cli.Demo;

/// <summary>
/// Forest above, fields below and a river between. Some ground changes for good, and some only for a while.
/// </summary>
/// <remarks>A spectrum is the reflectance in red, green, blue and near infrared.</remarks>
internal static class Valley
{
    public const int Side = 256;
    public const float PixelMetres = 10;

    private static readonly Vector4 Leaves = new(0.03f, 0.06f, 0.025f, 0.38f), Twigs = new(0.06f, 0.06f, 0.04f, 0.19f);
    private static readonly Vector4 Crop = new(0.05f, 0.10f, 0.04f, 0.44f), Soil = new(0.15f, 0.12f, 0.08f, 0.22f);
    private static readonly Vector4 Water = new(0.03f, 0.055f, 0.06f, 0.02f), Roofs = new(0.27f, 0.26f, 0.25f, 0.28f);

    /// <summary>
    /// Two cuts in the forest, an estate in two stages, a reservoir, a passing flood, and a last cut.
    /// </summary>
    private static readonly (Rectangle Place, Vector4 Cover, DateOnly From, DateOnly? Until)[] Events =
    [
        (new(30, 22, 34, 26), Soil, new(2021, 8, 15), null),
        (new(150, 40, 42, 22), Soil, new(2022, 6, 1), null),
        (new(160, 168, 30, 32), Roofs, new(2022, 9, 20), null),
        (new(190, 168, 24, 32), Roofs, new(2023, 5, 10), null),
        (new(36, 180, 44, 30), Water, new(2023, 3, 1), null),
        (new(90, 128, 70, 26), Water, new(2022, 3, 20), new(2022, 5, 10)),
        (new(96, 30, 22, 22), Soil * 1.6f, new(2023, 12, 1), null),
    ];

    public static IEnumerable<Point> Pixels =>
        Enumerable.Range(0, Side * Side).Select(at => new Point(at % Side, at / Side));

    /// <summary>The four bands in ten thousandths, and then the mask of the clouds.</summary>
    public static ushort[][] Image(DateOnly day)
    {
        var random = new Random(day.DayNumber);
        float haze = 0.015f * random.NextSingle();
        ushort[][] bands = [.. Enumerable.Range(0, 5).Select(_ => new ushort[Side * Side])];
        foreach (var (pixel, at) in Pixels.Index())
        {
            var ground = Ground(at, day) * (1 + 0.12f * Noise.Smooth(new Vector2(at.X, at.Y) / 2.5f));
            var seen = IsCloudy(at, day) ? new Vector4(0.7f) : ground + new Vector4(haze);
            for (int band = 0; band < 4; band++)
            {
                bands[band][pixel] = (ushort)(10_000 * (seen[band] + 0.012f * random.NextSingle()));
            }

            bands[4][pixel] = (ushort)(IsCloudy(at, day) ? 1 : 0);
        }

        return bands;
    }

    /// <summary>
    /// The first clear look at a change that three looks show and that lasts; null if there is none.
    /// </summary>
    public static DateOnly? FirstSeen(Point at, DateOnly[] days) =>
        Events.Where(each => each.Place.Contains(at) && each.Until is null)
            .SelectMany(each => days.Where(day => day >= each.From && !IsCloudy(at, day)))
            .ToArray() is [var first, _, _, ..]
            ? first
            : null;

    private static bool IsCloudy(Point at, DateOnly day)
    {
        var sky = new Vector2(day.DayNumber % 997 * 7.3f);
        return Noise.Smooth(new Vector2(at.X, at.Y) / 55 + sky)
            + 0.2f * Noise.Smooth(new Vector2(at.X, at.Y) / 12 + sky)
            > 0.8f + 0.9f * Noise.Smooth(-sky);
    }

    private static Vector4 Ground(Point at, DateOnly day)
    {
        foreach (var (place, cover, from, until) in Events)
        {
            if (place.Contains(at) && day >= from && !(day > until))
            {
                return cover;
            }
        }

        // Each field is at its greenest at another time of the year.
        float Green(float peak) => 0.5f + 0.5f * MathF.Cos(MathF.Tau * (day.DayOfYear - peak) / 365);
        float bank = at.Y - 112 - 14 * MathF.Sin(at.X / 34f);
        return Math.Abs(bank) < 3 ? Water
            : bank < 0 ? Vector4.Lerp(Twigs, Leaves, Green(200))
            : Vector4.Lerp(Soil, Crop, Green(175 + 45 * Noise.Smooth(new Vector2(at.X / 26, at.Y / 18))));
    }
}
