using System.Numerics;

namespace ChangeGrpc.Cli.Demo;

/// <summary>Invented hills and the earthworks in them. Places and heights are in metres.</summary>
internal static class Quarry
{
    public const int Side = 768;

    public static IEnumerable<Vector2> Pixels =>
        Enumerable.Range(0, Side * Side).Select(index => new Vector2(index % Side, index / Side));

    public static float Ground(Vector2 at)
    {
        // Each octave is turned against the last, so that the lattice of the noise does not show.
        var turn = Matrix3x2.CreateRotation(0.9f) * Matrix3x2.CreateScale(2.1f);
        var place = Vector2.Transform(at / 620, turn) + new Vector2(3.3f, 7.1f);
        (float height, float relief) = (420, 30);
        for (int octave = 0; octave < 6; octave++)
        {
            height += relief * Noise.Smooth(place);
            (place, relief) = (Vector2.Transform(place, turn), relief * 0.36f);
        }

        return height;
    }

    /// <summary>A pit with benches, a borrow pit, two stockpiles, a bank, and a field under thin spoil.</summary>
    public static float Works(Vector2 at)
    {
        float From(float x, float y, float squeeze = 1) =>
            ((at - new Vector2(x, y)) * new Vector2(1, squeeze)).Length();
        float ragged = 1 + 0.12f * Noise.Smooth(at / 45);
        float inPit = 115 - From(250, 270, 1.3f) * ragged;
        float pit = 6 * (Ramp(inPit / 7) + Ramp((inPit - 22) / 7) + Ramp((inPit - 44) / 7));
        float borrow = 6 * Math.Max(0, 1 - MathF.Pow(From(610, 620) / 30, 2));
        float piles = 0.6f * (Math.Max(0, 24 - From(520, 180)) + Math.Max(0, 16 - From(585, 235)));
        float bank = 4 * Ramp((11 - Vector2.Distance(at, new Vector2(Math.Clamp(at.X, 470, 680), 400))) / 8);
        float spoil = 0.15f * Ramp((120 - From(260, 590, 1.5f) * ragged) / 12);
        return piles + bank + spoil - pit - borrow;
    }

    private static float Ramp(float share) => Math.Clamp(share, 0, 1);
}
