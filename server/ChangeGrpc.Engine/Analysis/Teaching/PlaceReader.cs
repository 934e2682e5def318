using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Teaching;
using ChangeGrpc.V1;
using Google.Protobuf;
using NetTopologySuite.Geometries;
using Point = System.Drawing.Point;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>
/// Outlines and describes the places that are asked about. It remembers them, as a review asks often.
/// </summary>
internal sealed class PlaceReader(PairAppearance features, Run run)
{
    /// <summary>A polygon that is larger than any question is learned from in squares of this side.</summary>
    private const int Side = 2 * QuestionRegion.Radius + 1;

    private const int MostSquares = 6;

    private readonly Dictionary<ByteString, (Verdict Ground, float[][] Examples)> known = [];

    private RasterGrid Grid => features.Pair.Grid;

    /// <summary>A question about the like ground around a pixel; null if that has no data.</summary>
    public Question? Around(Point pixel, Question question)
    {
        var window =
            Rectangle.Inflate(new Rectangle(pixel, new Size(1, 1)), QuestionRegion.Radius, QuestionRegion.Radius);
        return run.Map(features, Grid.Bounds.Contains(pixel) ? [window] : [])
            .Select(planes => float.IsNaN(planes[0][pixel.X, pixel.Y])
                ? null
                : question.Outlined(QuestionRegion.Around(pixel, planes), Grid))
            .SingleOrDefault();
    }

    /// <summary>
    /// An answer with a polygon of whole pixels in it: its own, or else that of the like ground where it lies.
    /// </summary>
    /// <returns>Null if it lies on no data, and has no polygon either.</returns>
    public Question? WithGround(Question answer) =>
        answer.IsCheck || known.ContainsKey(answer.Wkb) || Verdict.Of(answer.Shape, Grid, isYes: true).Rows.Length > 0
            ? answer
            : Around(answer.Pixel(Grid), answer) ?? (answer.Shape is Polygon ? answer : null);

    /// <summary>The places of some answers, in the order in which they were first asked about.</summary>
    public List<AnsweredPlace> Read(IEnumerable<Question> answers) =>
    [
        .. from answer in answers
           group answer by answer.Wkb into same
           let described = Describe(same.First())
           select new AnsweredPlace([.. same], described.Ground, described.Examples),
    ];

    private (Verdict Ground, float[][] Examples) Describe(Question answer)
    {
        if (known.TryGetValue(answer.Wkb, out var described))
        {
            return described;
        }

        var ground = Verdict.Of(answer.Shape, Grid, isYes: true);
        var squares = ground.Rows.Length == 0 ? [] : new Tiling(ground.Bounds, Side).Scattered()
            .Where(square => ground.Rows.Any(square.IntersectsWith))
            .Take(4 * MostSquares)
            .OrderByDescending(square => ground.Within(square).Count())
            .Take(MostSquares);
        float[]? Mean(BandStack planes) =>
            ground.Within(planes.Window).Where(at => !float.IsNaN(planes[0][at.X, at.Y])).ToArray() is [_, ..] pixels
                ? [.. planes.Select(plane => pixels.Average(at => plane[at.X, at.Y]))]
                : null;
        return known[answer.Wkb] = (ground, [.. run.Map(features, squares).Select(Mean).OfType<float[]>()]);
    }
}
