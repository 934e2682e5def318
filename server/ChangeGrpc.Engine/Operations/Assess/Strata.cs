using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Engine.Operations.Assess;

/// <summary>The classes of a map as strata: their ground, and random points in each.</summary>
internal sealed class Strata(LabelSource map, GroundArea ground, Run run)
{
    private const string SampleFile = "sample.gpkg";

    /// <summary>The ground of each class.</summary>
    public Dictionary<int, double> Areas()
    {
        Dictionary<int, double> areas = [];
        Scan((code, pixels) => CollectionsMarshal.GetValueRefOrAddDefault(areas, code, out _) += ground.Of(pixels));
        return areas;
    }

    /// <summary>
    /// Writes so many points of each class, or all its pixels if they are fewer, and gives their number.
    /// </summary>
    /// <remarks>
    /// A class's pixels with the lowest hashes are taken: a simple random sample that no tiling changes.
    /// </remarks>
    public int WriteSample(int count, int seed)
    {
        Dictionary<int, PriorityQueue<Point, double>> drawn = [];
        Scan((code, pixels) =>
        {
            var chosen = CollectionsMarshal.GetValueRefOrAddDefault(drawn, code, out _) ??= new();
            double area = ground.At(pixels.Left + pixels.Length / 2.0, pixels.Y + 0.5);
            for (int x = pixels.Left; x < pixels.Right; x++)
            {
                // Ground has the chance, not pixels, whose size varies in degrees. The queue gives up its worst first.
                double merit = -(double)PixelHash.Of(x, pixels.Y, seed) / area;
                if (chosen.Count < count)
                {
                    chosen.Enqueue(new Point(x, pixels.Y), merit);
                }
                else
                {
                    chosen.EnqueueDequeue(new Point(x, pixels.Y), merit);
                }
            }
        });

        // Shuffled, so that a point's place in the table does not tell whoever labels it what the map says.
        var points = drawn.SelectMany(
            stratum => stratum.Value.UnorderedItems.Select(item => (Place: item.Element, Code: stratum.Key)))
            .OrderBy(point => (PixelHash.Of(point.Place.Y, point.Place.X, seed + 1), point.Place.Y, point.Place.X))
            .ToArray();
        Field[] fields = [new("class", FieldKind.Text), new("mapped", FieldKind.Text)];
        using var layer = new VectorLayer(SampleFile, ground, fields, run, ofPoints: true);
        foreach (var (place, code) in points)
        {
            layer.Add(Geometries.Centre(place), null, map.NameOf(code));
        }

        layer.Finish(QgisStyle.Markers(Palette.Hotspot));
        return points.Length;
    }

    private void Scan(Action<int, PixelRun> visit)
    {
        foreach (var tile in run.Tiles(new ReadTask([map.Codes]), ground.Grid.Size))
        {
            for (int y = tile.Window.Top; y < tile.Window.Bottom; y++)
            {
                var row = tile.Single().Row(y);
                for (int left = 0, right; left < row.Length; left = right)
                {
                    right = row[left..].IndexOfAnyExcept(row[left]) is >= 0 and int length
                        ? left + length
                        : row.Length;
                    if (!float.IsNaN(row[left]))
                    {
                        visit((int)row[left], new PixelRun(y, tile.Window.X + left, tile.Window.X + right));
                    }
                }
            }
        }
    }
}
