using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Decisions;

/// <summary>A score with its threshold, as the task that decides a tile.</summary>
/// <param name="Threshold">The intensity from which a pixel is changed.</param>
internal sealed record Decision(IChangeScore Score, double Threshold) : ITileTask<DecidedTile>
{
    /// <summary>A patch that is longer than this stays whatever its area, which keeps tiles seamless.</summary>
    private const int LongestDropped = 128;

    /// <summary>The threshold as it was fitted, whatever sensitivity was asked for.</summary>
    public double Fitted { get; init; } = Threshold;

    /// <summary>The minimum mapping unit.</summary>
    public int LeastPixels { get; init; } = 1;

    /// <summary>Halves the threshold's height over the background at a sensitivity of 1; doubles it at 0.</summary>
    public Decision AtSensitivity(double sensitivity)
    {
        double height = Threshold > Score.Background ? Threshold - Score.Background : Threshold;
        double moved = Threshold + height * (Math.Pow(2, 1 - 2 * sensitivity) - 1);
        return this with { Threshold = Math.Min(moved, Math.Max(Threshold, Score.HighestThreshold)) };
    }

    /// <inheritdoc cref="IChangeScore.Confidence"/>
    public double Confidence(double intensity) => Math.Round(Score.Confidence(intensity, Fitted), 3);

    public DecidedTile Run(Rectangle window, TileContext context)
    {
        int halo = Math.Min(LeastPixels - 1, LongestDropped);
        var scores = Score.Score(Rectangle.Inflate(window, halo, halo), context);
        if (!Score.IsExact)
        {
            Arithmetic.Coarsen(scores.Intensity.Span);
        }

        var decided = new DecidedTile(ChangeMask.AtThreshold(scores.Intensity, (float)Threshold), scores);
        if (halo == 0)
        {
            return decided;
        }

        using (decided)
        {
            ChangeMask.DropSmall(decided.Mask, LeastPixels, halo);
            return new DecidedTile(
                decided.Mask.Crop(window),
                new ScoredTile(scores.Intensity.Crop(window), scores.StrictIntensity?.Crop(window)));
        }
    }

    public Fusion Describe() => new() { Threshold = Threshold, Components = { Score.Describe(Threshold) } };
}
