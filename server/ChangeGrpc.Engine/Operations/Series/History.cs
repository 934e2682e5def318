using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Series;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>The prepared dates of a series in one GeoTIFF, as a byte for each pixel of each band.</summary>
/// <remarks>
/// A look is counted by its place in the index, and has as many of the file's bands as the index names.
/// </remarks>
internal sealed record History(DataFile File, RasterGrid Grid, SeriesHistory Index)
{
    public const string FileName = "history.tif";
    public const string IndexItem = "SERIES_HISTORY";
    public const int FormatVersion = 1;

    public int Bands => Index.Bands.Count;

    public static History Open(DataFile file)
    {
        using var dataset = RasterFiles.OpenDataset(file);
        InvalidInputException Refusal(string problem) =>
            new(Reasons.UnsuitableData, $"'{file.Name}' {problem}.", "history");
        SeriesHistory index;
        try
        {
            var parser = new JsonParser(JsonParser.Settings.Default.WithIgnoreUnknownFields(true));
            index = parser.Parse<SeriesHistory>(dataset.Item(IndexItem));
        }
        catch (Exception failure) when (failure is InvalidJsonException or InvalidProtocolBufferException)
        {
            throw Refusal($"is not the {FileName} of an earlier run of series");
        }

        if (index.FormatVersion > FormatVersion)
        {
            throw Refusal($"is a history of format {index.FormatVersion}, which needs a later version of ChangeGrpc");
        }

        var info = RasterInputs.Check(dataset, file, isStack: true);
        return IsSound(index, info) ? new History(file, info.Grid, index) : throw Refusal("is a damaged history");
    }

    public static DateOnly DayOf(HistoryLook look) => DateOnly.ParseExact(look.Date, "O");

    public ByteScale[] Scales(int look) =>
        [.. Index.Looks[look].Centers.Zip(Index.Looks[look].Spreads, (at, spread) => new ByteScale(at, spread))];

    /// <summary>A look's bands, in their own units or by other scales.</summary>
    public RasterSource Source(int look, ByteScale[]? scales = null) => new(
        File with { Name = Index.Looks[look].Name },
        Grid,
        Grid.Bounds,
        [
            .. (scales ?? Scales(look)).Select((scale, band) =>
                new SourceBand(look * Bands + band + 1, Index.Bands[band].Name, default, float.NaN, scale.Table())),
        ]);

    /// <summary>The bands of some looks in turn, over a window of the grid.</summary>
    public CodeStack Read(IEnumerable<int> looks, Rectangle window, TileContext context)
    {
        int[] numbers = [.. looks.SelectMany(look => Enumerable.Range(look * Bands + 1, Bands))];
        var planes = Array.ConvertAll(numbers, _ => new Plane<byte>(window));
        context.ReadFile(File, window, (dataset, part) =>
        {
            foreach (var (number, plane) in numbers.Zip(planes))
            {
                dataset.Read(number, part, plane.From(part.Location), plane.Width);
            }
        });
        return new CodeStack(planes);
    }

    private static bool IsSound(SeriesHistory index, RasterInfo info)
    {
        int bands = index.Bands.Count;
        bool HasScales(HistoryLook look) => look.Centers.Count == bands && look.Spreads.Count == bands
            && look.Centers.All(float.IsFinite) && look.Spreads.All(spread => spread > 0 && float.IsFinite(spread));
        return bands is > 0 and <= LookBands.Most && info.Bands.Count == bands * index.Looks.Count
            && info.Bands[0].Type == PixelType.Unsigned8
            && index.Bands.All(band => band.Place > 0 && band.Place <= index.ImageBands)
            && index.Looks.DistinctBy(look => look.Date).Count() == index.Looks.Count
            && index.Looks.Any(look => look.Date == index.Reference && look.ClearShare > 0)
            && index.Looks.All(look => DateOnly.TryParseExact(look.Date, "O", out _)
                && (look.ClearShare == 0 || (look.ClearShare is > 0 and <= 1 && HasScales(look))));
    }
}
