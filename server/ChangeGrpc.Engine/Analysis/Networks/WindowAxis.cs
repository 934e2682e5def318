namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>Overlapping windows along one side of a scene. The last is moved back to end with the scene.</summary>
/// <remarks>A window's <i>cell</i> runs from its start to that of the next: no later window reaches into it.</remarks>
/// <param name="Length">Of the scene. Only if that is less than a window does one reach beyond it.</param>
internal sealed record WindowAxis(int Length, int Window, int Overlap)
{
    /// <param name="overlap">In percent of the window; if null, a quarter of it but no more than 64 px.</param>
    public static WindowAxis Of(int length, int window, double? overlap) => new(
        length, window, Math.Min(window - 1, (int)Math.Round(window * overlap / 100 ?? Math.Min(window / 4.0, 64))));

    public int Count => Length <= Window ? 1 : (Length - Window - 1) / (Window - Overlap) + 2;

    public int Start(int index) => Math.Max(0, Math.Min(index * (Window - Overlap), Length - Window));

    public int CellEnd(int index) => index + 1 < Count ? Start(index + 1) : Length;

    /// <summary>The windows whose cells one covers, itself first.</summary>
    public IEnumerable<int> Reached(int index) =>
        Enumerable.Range(index, Count - index).TakeWhile(later => Start(later) < Start(index) + Window);

    /// <summary>The share that a window has in each of its pixels. The shares of a pixel add up to one.</summary>
    public float[] Shares(int index)
    {
        int around = Window / (Window - Overlap) + 1;
        int first = Math.Max(0, index - around), last = Math.Min(Count - 1, index + around);
        float[] shares = new float[Window];
        for (int pixel = Start(index); pixel < Start(index) + Window; pixel++)
        {
            double total = 0;
            for (int other = first; other <= last; other++)
            {
                total += Weight(other, pixel);
            }

            shares[pixel - Start(index)] = (float)(Weight(index, pixel) / total);
        }

        return shares;
    }

    /// <summary>It eases to nothing towards an edge that another window covers, where a network sees least.</summary>
    private double Weight(int index, int pixel)
    {
        double Ease(double depth, bool isCovered) => depth < 0 ? 0
            : !isCovered || depth >= Overlap ? 1
            : Math.Pow(Math.Sin(Math.PI / 2 * depth / Overlap), 2);
        double depth = pixel + 0.5 - Start(index);
        return Ease(depth, index > 0) * Ease(Window - depth, index + 1 < Count);
    }
}
