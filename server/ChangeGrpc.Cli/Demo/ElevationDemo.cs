using System.Numerics;
using ChangeGrpc.Gdal;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Cli.Demo;

/// <summary>Two surveys of a quarry that do not quite fit each other, for <c>elevation-change</c>.</summary>
internal sealed class ElevationDemo : IDemoSubject
{
    private const string Before = "synthetic-heights-before.tif";
    private const string After = "synthetic-heights-after.tif";
    private const float Offset = 0.85f;

    /// <summary>How far the later survey lies to the right and down, in pixels.</summary>
    private static readonly Vector2 Shift = new(1.6f, -0.7f);

    public string Introduction =>
        "This terrain is synthetic: it is drawn here, with known volumes. Real surveys are harder.";

    public IMessage NewRequest() => new ElevationChangeRequest
    {
        Before = new InputFile { Path = Before },
        After = new InputFile { Path = After },
    };

    public void Draw(string folder)
    {
        var layout = new GeoTiffLayout(DemoRasters.Grid(Quarry.Side), PixelType.Real32, ["height"], double.NaN);
        void Save(string file, int seed, Func<Vector2, float> surface) =>
            DemoRasters.Save(Path.Combine(folder, file), layout, [Survey(surface, seed)]);
        Parallel.Invoke(
            () => Save(Before, 1, Quarry.Ground),
            () => Save(After, 2, at => Quarry.Ground(at - Shift) + Quarry.Works(at - Shift) + Offset));
    }

    public string Score(IMessage summary)
    {
        var found = (ElevationChangeSummary)summary;
        double[] works = [.. Quarry.Pixels.Select(at => (double)Quarry.Works(at))];
        var (cut, fill) = (works.Sum(depth => Math.Min(depth, 0)), works.Sum(depth => Math.Max(depth, 0)));
        double missed = double.Hypot(found.Alignment.X - Shift.X, found.Alignment.Y - Shift.Y);
        return $"Against the known changes: the cut of {-cut:N0} m³ is off by {found.Cut.Volume / cut - 1:0.0%}, "
            + $"the fill of {fill:N0} m³ by {found.Fill.Volume / fill - 1:0.0%}, and the shift by {missed:0.00} px.";
    }

    /// <summary>A surface with an error that grows with its slope, and is partly shared between neighbours.</summary>
    private static float[] Survey(Func<Vector2, float> surface, int seed)
    {
        var random = new Random(seed);
        float[] heights = [.. Quarry.Pixels.Select(surface)];
        return [.. Quarry.Pixels.Select((at, index) =>
        {
            float Rise(int step, float along) =>
                heights[along > 0 ? index - step : index + step] - heights[index];
            float slope = Math.Min(1, float.Hypot(Rise(1, at.X), Rise(Quarry.Side, at.Y)));
            float own = random.NextSingle() + random.NextSingle() + random.NextSingle() - 1.5f;
            float shared = Noise.Smooth(at / 9 + new Vector2(97 * seed));
            return heights[index] + (0.1f + 0.2f * slope) * own + 0.02f * shared;
        })];
    }
}
