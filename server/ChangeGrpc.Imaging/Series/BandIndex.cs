namespace ChangeGrpc.Imaging.Series;

/// <summary>The normalised difference of two bands, or a band that is such an index already.</summary>
/// <param name="High">The place of the band that its cover is bright in.</param>
/// <param name="Low">That of the one that it is dark in; null if the first is the index.</param>
/// <param name="From">The index from which ground has that cover.</param>
/// <param name="LeastStep">A smaller step of the index tells nothing.</param>
public sealed record BandIndex(int High, int? Low, double From, double LeastStep)
{
    /// <summary>1 if the cover clearly grew, -1 if it clearly thinned, and otherwise 0.</summary>
    public int Moved(ReadOnlySpan<double> was, ReadOnlySpan<double> now) =>
        Math.Max(Of(was), Of(now)) >= From && Math.Abs(Of(now) - Of(was)) >= LeastStep
            ? Math.Sign(Of(now) - Of(was))
            : 0;

    /// <summary>The same for cover that came or went altogether.</summary>
    public int Crossed(ReadOnlySpan<double> was, ReadOnlySpan<double> now) =>
        Math.Min(Of(was), Of(now)) < From ? Moved(was, now) : 0;

    private double Of(ReadOnlySpan<double> bands) => Low is { } low
        ? (bands[High] - bands[low]) / (Math.Abs(bands[High]) + Math.Abs(bands[low]))
        : bands[High];
}
