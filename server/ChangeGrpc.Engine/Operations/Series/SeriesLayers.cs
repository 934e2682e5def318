using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;
using ChangeGrpc.Imaging.Series;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>
/// Writes the maps and polygons of a series while its tiles go by, and keeps count of what they hold.
/// </summary>
internal sealed class SeriesLayers(SeriesSurvey survey, GroundArea ground, double tolerance, Run run) : IDisposable
{
    public const string WhenFile = "when.tif";
    public const string RecentFile = "recent.tif";

    private const string LastFile = "last-unchanged.tif";
    private const string MagnitudeFile = "magnitude.tif";

    private readonly MaskLayer mask = new(ground, run);
    private readonly RasterWriter<int> when = OutputRasters.Numbers(run, WhenFile, "first seen", ground.Grid);
    private readonly RasterWriter<int> last = OutputRasters.Numbers(run, LastFile, "last unchanged", ground.Grid);
    private readonly RasterWriter<int> recent = OutputRasters.Numbers(run, RecentFile, "first seen", ground.Grid);
    private readonly RasterWriter<float> magnitude =
        OutputRasters.Values(run, MagnitudeFile, "magnitude", ground.Grid);

    public DateLegend Dates { get; } = new([.. survey.Looks.Select((_, look) => survey.Day(look))]);

    public ChangeTally Tally => mask.Tally;

    /// <summary>Null if the bands tell no types.</summary>
    public TypeMap? Types { get; } = survey.Finder.Types is (null, null) ? null : new TypeMap(ground, run);

    public DatedPolygons Lasting { get; } = new("changes.gpkg", BreakState.Lasting, survey, ground, tolerance, run);

    public DatedPolygons Recent { get; } = new("unconfirmed.gpkg", BreakState.Recent, survey, ground, tolerance, run);

    /// <summary>Takes the next tile, and gives its part of the change map to the counter of hot spots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Breaks tile, ChangeDensity density)
    {
        var window = tile.State.Window;
        using var codes = tile.State.Crop(window);
        codes.Span.Replace(BreakState.Recent, ChangeMask.Same);
        mask.Add(codes);
        Types?.Add(codes, tile.Types);
        density.Add(codes, Types is null ? null : tile.Types);
        Lasting.Add(tile);
        Recent.Add(tile);
        WriteDays(when, tile.Look, tile.State, BreakState.Lasting);
        WriteDays(last, tile.LookBefore, tile.State, BreakState.Lasting);
        WriteDays(recent, tile.Look, tile.State, BreakState.Recent);

        using var sizes = tile.Magnitude.Crop(window);
        Span<float> values = sizes.Span;
        Span<byte> states = codes.Span;
        for (int pixel = 0; pixel < values.Length; pixel++)
        {
            values[pixel] =
                states[pixel] switch { ChangeMask.Changed => values[pixel], ChangeMask.Same => 0, _ => float.NaN };
        }

        magnitude.Write(sizes);
    }

    /// <summary>Closes the files, and gives back the change map and that of the types.</summary>
    public (RasterSource Change, RasterSource? Types) Finish()
    {
        foreach (var (writer, file) in new[] { (when, WhenFile), (last, LastFile), (recent, RecentFile) })
        {
            writer.Finish();
            var entries =
                Dates.Entries.Select(day => file == RecentFile ? day with { Color = DateLegend.Recent } : day);
            QgisStyle.Classes(entries).WriteFor(file, run);
        }

        magnitude.Finish();
        MagnitudeStyle().WriteFor(MagnitudeFile, run);
        Lasting.Finish(Dates.Periods);
        Recent.Finish([]);
        return (mask.Finish(), Types?.Finish());
    }

    public void Dispose() => Array.ForEach<IDisposable?>(
        [mask, when, last, recent, magnitude, Types, Lasting, Recent], layer => layer?.Dispose());

    private void WriteDays(RasterWriter<int> writer, Plane<float> looks, Plane<byte> states, byte state)
    {
        using var days = new Plane<int>(looks.Window, 0);
        for (int pixel = 0; states.Span[pixel..].IndexOf(state) is >= 0 and int gap; pixel++)
        {
            days.Span[pixel += gap] = Dates.Numbers[(int)looks.Span[pixel]];
        }

        writer.Write(days);
    }

    /// <summary>Brown for a fall and green for a rise, or one ramp where the size has no sign.</summary>
    private QgisStyle MagnitudeStyle()
    {
        const double Stark = 12;
        double top = Stark * survey.Finder.Scene.Noise.Average();
        LegendEntry Stop(double share, Color color) => new(share * top, color, $"{share * top:G3}");
        var clear = Stop(0, Color.FromArgb(0, Color.White));
        return QgisStyle.Ramp(survey.History.Bands == 1
            ? [Stop(-1, Palette.Rgb(0x8C510A)), clear, Stop(1, Palette.Rgb(0x01665E))]
            : [clear, .. Palette.Heat.Select((heat, at) => Stop((at + 1.0) / Palette.Heat.Count, heat))]);
    }
}
