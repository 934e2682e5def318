using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Adds up the ground of each code of a map, tile by tile.</summary>
/// <param name="codes">One more than the highest.</param>
internal sealed class AreaTally(GroundArea ground, int codes)
{
    /// <summary>Over this many pixels of a row, a pixel's area changes evenly.</summary>
    private const int Stretch = 16;

    private readonly double[] areas = new double[codes];

    public double Total => areas.Sum();

    public double this[int code] => areas[code];

    /// <param name="tile">Codes, with NaN for nodata.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Plane<float> tile)
    {
        for (int y = tile.Window.Top; y < tile.Window.Bottom; y++)
        {
            var row = tile.Row(y);
            for (int left = 0; left < row.Length; left += Stretch)
            {
                var part = row.Slice(left, Math.Min(Stretch, row.Length - left));
                double each = ground.At(tile.Window.X + left + part.Length / 2.0, y + 0.5);
                foreach (float code in part)
                {
                    if (code >= 0)
                    {
                        areas[float.ConvertToIntegerNative<int>(code)] += each;
                    }
                }
            }
        }
    }
}
