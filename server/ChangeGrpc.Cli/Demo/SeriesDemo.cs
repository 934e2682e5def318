using ChangeGrpc.Gdal;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Cli.Demo;

/// <summary>Three years of a valley under passing clouds, for <c>series</c>.</summary>
internal sealed class SeriesDemo : IDemoSubject
{
    private static readonly string[] Bands = ["red", "green", "blue", "nir"];

    private static readonly DateOnly[] Days =
        [.. Enumerable.Range(0, 36).Select(look => new DateOnly(2021, 3, 4).AddDays(30 * look + look * look % 11))];

    public string Introduction =>
        "This valley is synthetic: it is drawn here, with known changes and dates. Real imagery is harder.";

    public IMessage NewRequest() => new SeriesRequest
    {
        Images = { Days.Select(day => new InputFile { Path = FileOf(day) }) },
    };

    public void Draw(string folder)
    {
        var grid = DemoRasters.Grid(Valley.Side);
        grid = grid with { Transform = grid.Placement.From(0, 0, Valley.PixelMetres) };
        var layout = new GeoTiffLayout(grid, PixelType.Unsigned16, [.. Bands, "cloud_mask"], null) { IsRgb = true };
        Parallel.ForEach(Days, day => DemoRasters.Save(Path.Combine(folder, FileOf(day)), layout, Valley.Image(day)));
    }

    public string Score(IMessage summary)
    {
        var known = Valley.Pixels.Select(at => Valley.FirstSeen(at, Days)).OfType<DateOnly>()
            .CountBy(day => $"{day:O}").ToDictionary();
        double hectares = Valley.PixelMetres * Valley.PixelMetres / 1e4, all = known.Values.Sum() * hectares;
        var found = (SeriesSummary)summary;
        double dated =
            found.Dates.Sum(date => Math.Min(date.ChangedArea, known.GetValueOrDefault(date.Date) * hectares));
        return $"Against the known changes: {all:0.0} ha changed for good, "
            + $"{found.Change.ChangedArea:0.0} ha were found, and the timeline has {dated / all:0%} rightly dated.";
    }

    private static string FileOf(DateOnly day) => $"synthetic-{day:O}.tif";
}
