namespace ChangeGrpc.Imaging.Structural;

/// <summary>The constants of <see cref="ChangeScale"/> that were chosen on labelled pairs.</summary>
/// <remarks>
/// A margin is the natural logarithm of a threshold: its distance above the background's score.
/// <c>scripts/refit</c> tries other values for each property.
/// </remarks>
internal sealed record ScaleTuning
{
    public static ScaleTuning Default { get; } = new();

    /// <summary>The most that the background's logarithm may lie above that of the first decile.</summary>
    /// <remarks>The median is unchanged ground unless half of the scene changed; the decile is, even then.</remarks>
    public float BackgroundSpan { get; init; } = 1;

    /// <summary>The least magnitude of the background, in standard deviations.</summary>
    /// <remarks>Two images that agree better than this would otherwise make change of their rounding.</remarks>
    public float LeastBackgroundMagnitude { get; init; } = 0.08f;

    /// <summary>The margin in a scene whose tail and variety are typical.</summary>
    public double TypicalMargin { get; init; } = 0.98;

    /// <summary>How the margin grows with the upper tail: where change is stark, less is not change.</summary>
    public double TailWeight { get; init; } = 1.8;

    /// <summary>How it grows with the variety of unchanged ground, which gives more false alarms.</summary>
    public double VarietyWeight { get; init; } = 2.0;

    /// <summary>More variety than this comes from much change, and must not raise the threshold.</summary>
    public double GreatestVariety { get; init; } = 0.75;

    /// <summary>With a smaller margin, the background's own scatter would pass the threshold.</summary>
    public double LeastMargin { get; init; } = 0.5;

    /// <summary>The most that tail and variety may ask for, since a line fitted to few scenes goes astray.</summary>
    public double GreatestMargin { get; init; } = 1.4;

    /// <summary>How far unchanged scores reach above the background. A gap is measured from there.</summary>
    public float GapOnset { get; init; } = 1;

    /// <summary>The share of a gap that is taken for the margin, which keeps the blur around change out.</summary>
    public double GapShare { get; init; } = 0.6;

    /// <summary>The most that a gap may ask for, so that one stark change does not hide all others.</summary>
    public double GreatestGapMargin { get; init; } = 2.3;

    /// <summary>The least intensity, as a share of the magnitude: a plain new lake is found too.</summary>
    public float FloorShare { get; init; } = 0.55f;

    /// <summary>The magnitude under which that floor stays under the threshold, however low it is.</summary>
    public float FloorMagnitude { get; init; } = 4;

    /// <summary>The most intensity, as a multiple of the magnitude: still ground beside that lake stays out.</summary>
    public float CeilingMultiple { get; init; } = 2.5f;

    /// <summary>Divided by the threshold, the magnitude without which no pixel reaches that threshold.</summary>
    /// <remarks>Noise alone gives a low threshold, and unlike detail wherever the ground is smooth.</remarks>
    public float NoiseGuard { get; init; } = 2.6f;

    /// <summary>In standard deviations. A smaller change of colour is too faint to see, and never counts.</summary>
    public float LeastChange { get; init; } = 0.2f;
}
