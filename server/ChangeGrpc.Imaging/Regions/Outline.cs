namespace ChangeGrpc.Imaging.Regions;

/// <summary>Traces the rings of a 4-connected region along the edges of its pixels.</summary>
/// <remarks>
/// Each run has a left edge that goes down and a right edge that goes up. On each line between two rows, the ends of
/// those edges pair off from left to right, which links them into rings. Where two of the region's pixels touch only
/// at a corner, the rings turn away from each other, so none touches itself and the polygon is valid by the OGC's
/// rules.
/// </remarks>
public static class Outline
{
    /// <summary>The shell and then the holes, as corners of pixels. A ring does not repeat its first corner.</summary>
    /// <param name="runs">One region, sorted by row and column.</param>
    public static List<List<Point>> Trace(ReadOnlySpan<PixelRun> runs)
    {
        int[] next = Link(runs);
        List<List<Point>> rings = [];
        for (int first = 0; first < next.Length; first++)
        {
            if (next[first] < 0)
            {
                continue;
            }

            List<Point> ring = [];
            for (int edge = first; next[edge] >= 0;)
            {
                int following = next[edge];
                int y = runs[edge / 2].Y + (IsLeft(edge) ? 1 : 0);
                if (X(runs, edge) != X(runs, following))
                {
                    ring.Add(new Point(X(runs, edge), y));
                    ring.Add(new Point(X(runs, following), y));
                }

                next[edge] = -1;
                edge = following;
            }

            rings.Add(ring);
        }

        return rings;
    }

    /// <summary>The edge that follows each edge. Run i has edges 2i, on its left, and 2i + 1.</summary>
    private static int[] Link(ReadOnlySpan<PixelRun> runs)
    {
        int[] next = new int[2 * runs.Length];
        for (int above = 0, below = 0; above < next.Length;)
        {
            int aboveEnd = below;
            int belowEnd = below;
            while (belowEnd < next.Length && runs[belowEnd / 2].Y == runs[below / 2].Y)
            {
                belowEnd += 2;
            }

            while (above < aboveEnd || below < belowEnd)
            {
                (int arriving, int leaving) = (0, 0);
                for (int end = 0; end < 2; end++)
                {
                    bool fromAbove = below == belowEnd
                        || (above < aboveEnd && Order(runs, above) <= Order(runs, below));
                    int edge = fromAbove ? above++ : below++;
                    (arriving, leaving) = IsLeft(edge) == fromAbove ? (edge, leaving) : (arriving, edge);
                }

                next[arriving] = leaving;
            }
        }

        return next;
    }

    /// <summary>A left edge sorts before a right edge in the same place, as if diagonal pixels overlapped.</summary>
    private static long Order(ReadOnlySpan<PixelRun> runs, int edge) => 2L * X(runs, edge) + edge % 2;

    private static int X(ReadOnlySpan<PixelRun> runs, int edge) =>
        IsLeft(edge) ? runs[edge / 2].Left : runs[edge / 2].Right;

    private static bool IsLeft(int edge) => edge % 2 == 0;
}
