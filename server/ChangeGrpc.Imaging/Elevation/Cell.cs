using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>The valid pixels of a square: their centre, mean and number.</summary>
internal readonly record struct Cell(double X, double Y, double Mean, int Pixels)
{
    /// <summary>The squares of a plane that have any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<Cell> Of(Plane<float> plane, int side)
    {
        List<Cell> cells = [];
        var window = plane.Window;
        for (int top = window.Top; top < window.Bottom; top += side)
        {
            for (int left = window.Left; left < window.Right; left += side)
            {
                var square = Rectangle.Intersect(new Rectangle(left, top, side, side), window);
                (double sum, int across, int down, int count) = (0, 0, 0, 0);
                for (int y = 0; y < square.Height; y++)
                {
                    var row = plane.Row(top + y, square);
                    for (int x = 0; x < row.Length; x++)
                    {
                        if (!float.IsNaN(row[x]))
                        {
                            (sum, across, down, count) = (sum + row[x], across + x, down + y, count + 1);
                        }
                    }
                }

                if (count > 0)
                {
                    cells.Add(new(left + (double)across / count, top + (double)down / count, sum / count, count));
                }
            }
        }

        return cells;
    }
}
