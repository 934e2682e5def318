using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Landcover;

/// <summary>The from-to map of two class maps on one grid, and its matrix, as they were written.</summary>
/// <param name="Names">
/// Of the classes of both dates. A pixel's code is its earlier class's place times their number, plus its later one's.
/// </param>
internal sealed record TransitionMap(
    RasterSource Map,
    IReadOnlyList<string> Names,
    IReadOnlyList<LegendEntry> Legend,
    IReadOnlyList<Transition> Transitions,
    GroundArea Ground)
{
    private const int MostClasses = 255;
    private const int Charted = 12;

    public static Stage Comparing { get; } = new("Comparing the classes", 12);

    public string Headline
    {
        get
        {
            double all = Transitions.Sum(transition => transition.Area);
            return Changes.FirstOrDefault() is { } most
                ? $"{Ground.Format(Changes.Sum(change => change.Area))} of {Ground.Format(all)} changed class, "
                + $"most from {most.Before} to {most.After}."
                : $"No change was found in {Ground.Format(all)}.";
        }
    }

    private IEnumerable<Transition> Changes => Transitions.Where(transition => transition.Before != transition.After);

    public static TransitionMap Write(LabelSource before, LabelSource after, Run run)
    {
        var counts = new CrossTabulation(before.Codes, after.Codes).Count(run);
        int[] earlier = [.. counts.Classes.Where(code => counts.Mapped(code) > 0)];
        int[] later = [.. counts.Classes.Where(code => counts.True(code) > 0)];
        bool byName = before.Names.Count > 0 && after.Names.Count > 0;
        string Name(LabelSource date, int code) =>
            byName ? date.NameOf(code) : before.Names.GetValueOrDefault(code) ?? after.NameOf(code);
        var named = earlier.Select(code => (Code: code, Name: Name(before, code)))
            .Concat(later.Select(code => (Code: code, Name: Name(after, code))));
        string[] names =
        [
            .. named.OrderBy(known => known.Code)
            .Select(known => known.Name)
            .Distinct(StringComparer.OrdinalIgnoreCase),
        ];
        if (names.Length is 0 or > MostClasses)
        {
            throw new InvalidInputException(
                names.Length == 0 ? Reasons.NoData : Reasons.LimitExceeded,
                $"{before.Codes} and {after.Codes} have {names.Length} classes where both have data; "
                + $"there must be from 1 to {MostClasses}.");
        }

        int Place(string name) =>
            Array.FindIndex(names, known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
        var task = new Pairing(
            before.Codes,
            after.Codes,
            earlier.ToDictionary(code => code, code => Place(Name(before, code)) * names.Length),
            later.ToDictionary(code => code, code => Place(Name(after, code))));
        int[] present =
        [
            .. (from first in earlier from second in later where counts[first, second] > 0 select task.From[first]
                + task.To[second]).Distinct().Order(),
        ];
        return Write(task, names, present, run);
    }

    /// <summary>The map over a picture, the bar chart and the matrix.</summary>
    public Html Sections(Func<MapFigure, Html> draw, Run run)
    {
        var view = View.OfScene(Ground.Grid);
        var figure = new MapFigure(view, Ground) { Change = Pictures.Classes(Map, Legend, view, run) };
        var charted = Changes.Take(Charted).ToArray();
        var bars = charted.Select(
            change => ($"{change.Before} → {change.After}", change.Area, Ground.Format(change.Area)));
        var rows = Matrix().Select(row => (string[])[row.Name, .. row.Areas.Select(Ground.Format)]);
        var key = ReportPage.Legend(charted.Select(change => Legend.First(entry => entry.Value == change.Value)));
        return Html.Join(
        [
            ReportPage.Section("Where", Html.Of($"{draw(figure)}{key}")),
            ReportPage.Section("From what to what", Html.Of($"""
                <p>Rows are the earlier class and columns the later. A mistake in either map shows as change here.</p>
                {(charted.Length > 0 ? Chart.Bars("The largest changes", bars) : default)}
                {ReportPage.Table(["", .. Names], rows)}
                """)),
        ]);
    }

    private static TransitionMap Write(Pairing task, string[] names, int[] present, Run run)
    {
        (string From, string To) Ends(int code) => (names[code / names.Length], names[code % names.Length]);
        LegendEntry[] legend = [.. present.Select((code, place) => Ends(code) is var (from, to) && from == to
            ? new LegendEntry(code, Color.FromArgb(0, Color.White), $"{from}, unchanged")
            : new LegendEntry(code, Palette.OfClass("", place), $"{from} → {to}"))];
        var ground = new GroundArea(task.Before.Grid);
        var tally = new AreaTally(ground, names.Length * names.Length);
        using var map = new ClassMap("transitions.tif", ground.Grid, legend, run);
        foreach (var tile in run.Tiles(task, ground.Grid.Size))
        {
            map.Write(tile);
            tally.Add(tile);
        }

        var transitions = present.Select(
            code =>
                new Transition { Value = code, Before = Ends(code).From, After = Ends(code).To, Area = tally[code] });
        var written = new TransitionMap(
            map.Finish(), names, legend, [.. transitions.OrderByDescending(transition => transition.Area)], ground);
        Csv.Write(
            "transitions.csv",
            [
                [$"from/to ({ground.Unit})", .. names],
                .. written.Matrix().Select(row => (object[])[row.Name, .. row.Areas.Cast<object>()]),
            ],
            run);
        return written;
    }

    private IEnumerable<(string Name, double[] Areas)> Matrix()
    {
        var areas = Transitions.ToDictionary(transition => transition.Value, transition => transition.Area);
        return Names.Select(
            (name, row) =>
                (name, Names.Select((_, column) => areas.GetValueOrDefault(row * Names.Count + column)).ToArray()));
    }

    /// <param name="From">What each earlier code adds to a pixel's.</param>
    private sealed record Pairing(
        RasterSource Before,
        RasterSource After,
        Dictionary<int, int> From,
        Dictionary<int, int> To) : ITileTask<Plane<float>>
    {
        public Plane<float> Run(Rectangle window, TileContext context)
        {
            using var both = context.ReadPair(Before, After, window);
            var codes = new Plane<float>(window);
            Span<float> earlier = both.First.Span, later = both.Second.Span, paired = codes.Span;
            for (int at = 0; at < paired.Length; at++)
            {
                paired[at] = at > 0 && earlier[at] == earlier[at - 1] && later[at] == later[at - 1] ? paired[at - 1]
                    : float.IsNaN(earlier[at]) ? float.NaN
                    : From[(int)earlier[at]] + To[(int)later[at]];
            }

            return codes;
        }
    }
}
