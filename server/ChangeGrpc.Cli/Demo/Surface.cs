using System.Numerics;

namespace ChangeGrpc.Cli.Demo;

/// <summary>What ground or a roof looks like.</summary>
/// <param name="Color">Red, green, blue and near infrared, out of 255.</param>
/// <param name="Grain">How much it varies from metre to metre, as a share.</param>
/// <param name="Patchiness">How much it varies over tens of metres.</param>
internal sealed record Surface(Vector4 Color, float Grain, float Patchiness)
{
    public static readonly Surface Grass = new(new(92, 118, 70, 168), 0.07f, 0.12f);
    public static readonly Surface Crown = new(new(48, 80, 46, 176), 0.3f, 0.16f);
    public static readonly Surface Water = new(new(38, 66, 80, 22), 0.02f, 0.08f);
    public static readonly Surface Asphalt = new(new(102, 103, 108, 84), 0.03f, 0.05f);
    public static readonly Surface Concrete = new(new(172, 169, 162, 150), 0.03f, 0.05f);
    public static readonly Surface Earth = new(new(190, 162, 124, 160), 0.08f, 0.12f);

    public static readonly Surface[] Crops =
    [
        new(new(104, 134, 72, 196), 0.03f, 0.07f), new(new(168, 156, 100, 172), 0.03f, 0.06f),
        new(new(128, 106, 84, 118), 0.04f, 0.08f), new(new(78, 112, 64, 204), 0.03f, 0.06f),
    ];

    public static readonly Surface[] Roofs =
    [
        new(new(178, 98, 74, 140), 0.04f, 0.04f), new(new(150, 86, 70, 122), 0.04f, 0.04f),
        new(new(142, 142, 148, 118), 0.03f, 0.03f), new(new(208, 204, 196, 178), 0.02f, 0.03f),
    ];

    /// <summary>The direction across its furrows, if it has any.</summary>
    public Vector2 Furrows { get; init; }

    public Vector4 At(Vector2 point) => Color * (1
        + Grain * Noise.Smooth(point / 1.6f)
        + Patchiness * (Noise.Smooth(point / 37) + Noise.Smooth(point / 11) / 2) / 1.5f
        + 0.04f * MathF.Sin(Vector2.Dot(point, Furrows)));
}
