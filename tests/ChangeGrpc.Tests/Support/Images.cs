using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Tests.Support;

/// <summary>Small images for tests.</summary>
internal static class Images
{
    /// <summary>A plane drawn in digits, with a dot for nodata.</summary>
    public static Plane<float> Drawn(string picture)
    {
        string[] rows = picture.Split('\n');
        return From(
            new Rectangle(0, 0, rows[0].Length, rows.Length),
            (x, y) => rows[y][x] == '.' ? float.NaN : rows[y][x] - '0');
    }

    public static string Draw(Plane<float> plane) => string.Join('\n', plane.Span.ToArray().Chunk(plane.Width)
        .Select(row => string.Concat(row.Select(value => float.IsNaN(value) ? "." : $"{value}"))));

    public static Plane<float> From(Rectangle window, Func<int, int, float> pixel)
    {
        var plane = new Plane<float>(window);
        foreach (var (x, y) in Pixels(window))
        {
            plane[x, y] = pixel(x, y);
        }

        return plane;
    }

    /// <summary>Whole numbers from 0 to 255 in blotches of several sizes, with a share of nodata.</summary>
    public static Plane<float> Blotchy(Random random, int width, int height, double nodata = 0)
    {
        byte[] lots = new byte[3 * 61 * 61];
        random.NextBytes(lots);
        int Lot(int layer, int x, int y) => lots[(layer * 61 + y % 61) * 61 + x % 61];
        return From(new Rectangle(0, 0, width, height), (x, y) =>
            random.NextDouble() < nodata
                ? float.NaN
                : Lot(0, x / 7, y / 5) / 2 + Lot(1, x / 2, y / 3) * 3 / 8 + Lot(2, x, y) / 8);
    }

    /// <summary>The bands over a window that may reach beyond them, as the engine would read it.</summary>
    public static BandStack Read(IEnumerable<Plane<float>> bands, Rectangle window)
    {
        var stack = new BandStack(
            bands.Select(band => From(window, (x, y) => band.Window.Contains(x, y) ? band[x, y] : float.NaN)));
        Nodata.Share(stack);
        return stack;
    }

    public static IEnumerable<(int X, int Y)> Pixels(Rectangle window) =>
        from y in Enumerable.Range(window.Y, window.Height)
        from x in Enumerable.Range(window.X, window.Width)
        select (x, y);

    /// <summary>The 4-connected pixels around a start that pass a test.</summary>
    public static HashSet<(int X, int Y)> Connected(
        (int X, int Y) start, Rectangle within, Func<int, int, bool> belongs)
    {
        HashSet<(int X, int Y)> found = [start];
        for (Stack<(int X, int Y)> open = new([start]); open.TryPop(out var at);)
        {
            foreach (var (x, y) in new[] { (at.X - 1, at.Y), (at.X + 1, at.Y), (at.X, at.Y - 1), (at.X, at.Y + 1) })
            {
                if (within.Contains(x, y) && belongs(x, y) && found.Add((x, y)))
                {
                    open.Push((x, y));
                }
            }
        }

        return found;
    }
}
