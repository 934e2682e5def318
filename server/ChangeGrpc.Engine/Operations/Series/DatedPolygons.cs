using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Regions;
using ChangeGrpc.Imaging.Series;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>Writes a polygon for each 4-connected region of breaks that share a state and a date.</summary>
internal sealed class DatedPolygons : IDisposable
{
    private const string FirstSeen = "first_seen";

    private readonly SeriesSurvey survey;
    private readonly GroundArea ground;
    private readonly byte state;
    private readonly bool namesTypes;
    private readonly VectorLayer layer;
    private readonly RegionFinder[] regions;

    /// <summary>The runs of the rows that the latest tiles span, each with its look and the look before.</summary>
    private readonly List<List<(int Look, int Before, PixelRun Run)>> rows = [];

    /// <summary>The look before, by where each run of an unfinished region starts.</summary>
    private readonly Dictionary<(int X, int Y), int> looksBefore = [];

    /// <param name="tolerance">How far outlines may be simplified.</param>
    public DatedPolygons(string file, byte state, SeriesSurvey survey, GroundArea ground, double tolerance, Run run)
    {
        (this.survey, this.ground, this.state) = (survey, ground, state);
        namesTypes = survey.Finder.Types is not (null, null);
        Field[] fields =
        [
            new(FirstSeen, FieldKind.Date), new("last_unchanged", FieldKind.Date),
            new($"area_{ground.Unit}", FieldKind.Real), new("pixels", FieldKind.Whole64),
            new("magnitude", FieldKind.Real), new("type", FieldKind.Text),
        ];
        layer = new VectorLayer(file, ground, fields, run) { Tolerance = tolerance };
        regions = [.. survey.Looks.Select((_, look) => new RegionFinder(runs => Write(look, runs)))];
        Areas = new double[regions.Length];
    }

    public long Count { get; private set; }

    /// <summary>The ground that each look is the first to show.</summary>
    public double[] Areas { get; }

    /// <summary>Takes the next tile. They must come row by row, from left to right.</summary>
    public void Add(Breaks tile)
    {
        var window = tile.State.Window;
        rows.AddRange(Enumerable.Range(0, Math.Max(0, window.Height - rows.Count))
            .Select(_ => new List<(int, int, PixelRun)>()));
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var row = rows[y - window.Top];
            Append(row, tile, y);
            if (window.Right == ground.Grid.Width)
            {
                Join(row);
            }
        }
    }

    /// <param name="periods">Each with its last date as a number, and its colour; none for one colour.</param>
    public void Finish(IReadOnlyList<LegendEntry> periods)
    {
        Array.ForEach(regions, finder => finder.Finish());
        var style = periods.Count > 0
            ? QgisStyle.Shaded($"to_int(format_date({FirstSeen}, 'yyyyMMdd'))", periods)
            : QgisStyle.Outlines(DateLegend.Recent);
        layer.Finish(style.Since(FirstSeen));
    }

    public void Dispose() => layer.Dispose();

    private void Append(List<(int Look, int Before, PixelRun Run)> row, Breaks tile, int y)
    {
        var states = tile.State.Row(y);
        for (int at = 0; states[at..].IndexOf(state) is >= 0 and int gap; at++)
        {
            int x = tile.State.Window.X + (at += gap), look = (int)tile.Look[x, y];
            if (row is not [.., var last] || last.Run.Right != x || last.Look != look)
            {
                row.Add((look, look, new PixelRun(y, x, x)));
            }

            var (_, before, run) = row[^1];
            row[^1] = (look, Math.Min(before, (int)tile.LookBefore[x, y]), run with
            {
                Right = x + 1,
                Sum = run.Sum + tile.Magnitude[x, y],
                Votes = run.Votes + TypeVotes.Of(tile.Types.Row(y).Slice(at, 1)),
            });
        }
    }

    private void Join(List<(int Look, int Before, PixelRun Run)> row)
    {
        row.ForEach(each => looksBefore[(each.Run.Left, each.Run.Y)] = each.Before);
        var byLook = row.ToLookup(each => each.Look, each => each.Run);
        for (int look = 0; look < regions.Length; look++)
        {
            if (byLook.Contains(look) || regions[look].IsOpen)
            {
                regions[look].AddRow(byLook[look]);
            }
        }

        row.Clear();
    }

    /// <summary>
    /// The last look before is the earliest of its pixels', so that the change lies between the two dates.
    /// </summary>
    private void Write(int look, List<PixelRun> runs)
    {
        int before = runs.Min(run => looksBefore.Remove((run.Left, run.Y), out int own) ? own : look);
        var region = RegionStream.Measure(runs, ground);
        layer.Add(
            region.Shape,
            survey.Day(look),
            survey.Day(before),
            region.Area,
            region.Pixels,
            region.Totals.Sum / region.Pixels,
            namesTypes ? ChangeTypes.Name(region.Totals.Votes.Dominant) : null);
        Areas[look] += region.Area;
        Count++;
    }
}
