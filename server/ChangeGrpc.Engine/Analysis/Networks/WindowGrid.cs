namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>The windows that a network sees a scene through. They depend on its size, and on no tiles.</summary>
internal sealed record WindowGrid(WindowAxis Across, WindowAxis Down)
{
    public Size Window => new(Across.Window, Down.Window);

    public long Count => (long)Across.Count * Down.Count;

    public Rectangle this[long index] =>
        new(new Point(Across.Start((int)(index % Across.Count)), Down.Start((int)(index / Across.Count))), Window);

    /// <inheritdoc cref="WindowAxis.Of"/>
    public static WindowGrid Over(Size scene, Size window, double? overlap) =>
        new(WindowAxis.Of(scene.Width, window.Width, overlap), WindowAxis.Of(scene.Height, window.Height, overlap));

    /// <summary>
    /// The windows row by row, so many at a time. Each batch is given to a task as a rectangle: the column and row of
    /// its first window, and their number as its width.
    /// </summary>
    public IEnumerable<Rectangle> Batches(int size)
    {
        for (long first = 0; first < Count; first += size)
        {
            var (row, column) = Math.DivRem(first, Across.Count);
            yield return new Rectangle((int)column, (int)row, (int)Math.Min(size, Count - first), 1);
        }
    }

    public IEnumerable<Rectangle> WindowsOf(Rectangle batch) =>
        Enumerable.Range(0, batch.Width).Select(place => this[(long)batch.Y * Across.Count + batch.X + place]);
}
