using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>Blends overlapping windows as they come, row by row. It holds only the unfinished cells.</summary>
internal sealed class WindowBlend(WindowGrid grid)
{
    private readonly Dictionary<Point, Plane<float>> unfinished = [];
    private readonly Dictionary<int, float[]> acrossShares = [];
    private float[] downShares = [];
    private Point next;

    /// <summary>Takes the next window, and gives the part of the scene that it completes.</summary>
    /// <param name="values">Null if the window has no data.</param>
    public Plane<float> Add(Plane<float>? values)
    {
        var place = next;
        next = place.X + 1 < grid.Across.Count ? new(place.X + 1, place.Y) : new(0, place.Y + 1);
        downShares = place.X == 0 ? grid.Down.Shares(place.Y) : downShares;
        if (values is null)
        {
            unfinished.Remove(place, out var begun);
            begun?.Dispose();
            return new Plane<float>(Cell(place), float.NaN);
        }

        if (!acrossShares.TryGetValue(place.X, out float[]? across))
        {
            acrossShares[place.X] = across = grid.Across.Shares(place.X);
        }

        foreach (var reached in grid.Down.Reached(place.Y).SelectMany(
            row => grid.Across.Reached(place.X).Select(column => new Point(column, row))))
        {
            if (!unfinished.TryGetValue(reached, out var cell))
            {
                unfinished[reached] = cell = new Plane<float>(Cell(reached), 0);
            }

            Add(values, across, cell);
        }

        unfinished.Remove(place, out var finished);
        return finished!;
    }

    private Rectangle Cell(Point place) => Rectangle.FromLTRB(
        grid.Across.Start(place.X),
        grid.Down.Start(place.Y),
        grid.Across.CellEnd(place.X),
        grid.Down.CellEnd(place.Y));

    private void Add(Plane<float> values, float[] across, Plane<float> cell)
    {
        var shared = Rectangle.Intersect(values.Window, cell.Window);
        var shares = across.AsSpan(shared.X - values.Window.X, shared.Width);
        Span<float> weighted = new float[shared.Width];
        for (int y = shared.Top; y < shared.Bottom; y++)
        {
            var sums = cell.Row(y, shared);
            Arithmetic.Multiply(values.Row(y, shared), shares, weighted);
            Arithmetic.AddScaled(sums, weighted, downShares[y - values.Window.Y], sums);
        }
    }
}
