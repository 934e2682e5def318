using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Series;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>Writes a <see cref="History"/> a look at a time.</summary>
/// <remarks>It is not compressed, since every later run reads and copies all of it.</remarks>
internal sealed class HistoryWriter : IDisposable
{
    /// <summary>A scale is fitted to so many pixels.</summary>
    private const int PixelsToSee = 250_000;

    private readonly History history;
    private readonly RasterWriter<byte> writer;
    private readonly Run run;

    /// <param name="like">Gives all of the index but its looks.</param>
    /// <param name="dates">Those of the looks that are to come, in turn.</param>
    public HistoryWriter(string path, RasterGrid grid, SeriesHistory like, IEnumerable<string> dates, Run run)
    {
        var index = new SeriesHistory(like) { FormatVersion = History.FormatVersion };
        index.Looks.Clear();
        (history, this.run) = (new History(new DataFile(path, History.FileName, Trusted: false), grid, index), run);
        string[] names = [.. dates.SelectMany(date => index.Bands.Select(band => $"{date} {band.Name}".TrimEnd()))];
        var layout = new GeoTiffLayout(grid, PixelType.Unsigned8, names, ByteScale.Gap) { Compressed = false };
        writer = new RasterWriter<byte>(path, layout, ByteScale.Gap, Shrinking.Pick);
    }

    /// <summary>Adds a look, and fills in its scales and its clear share.</summary>
    /// <param name="image">On the history's grid, with its bands; null if the date sees nothing.</param>
    public void Add(HistoryLook look, RasterSource? image)
    {
        float[][] Sample() => SceneSample.Collect(new ReadTask([image]), history.Grid.Size, run, enough: PixelsToSee);
        if (image is not null && Sample() is [[_, ..], ..] sample)
        {
            ByteScale[] scales = Array.ConvertAll(sample, band => ByteScale.Fit(band));
            look.Centers.AddRange(scales.Select(scale => scale.Center));
            look.Spreads.AddRange(scales.Select(scale => scale.Spread));
            look.IsIndex = sample is [var only] && (only.Min() < 0 || only.Max() <= 1.5);
            long gaps = run.Tiles(new Encoding(image, scales), image.Grid.Size).Sum(tile =>
            {
                Write(tile);
                return (long)tile.Planes[0].Span.Count(ByteScale.Gap);
            });
            look.ClearShare = 1 - (double)gaps / image.Grid.Width / image.Grid.Height;
        }

        history.Index.Looks.Add(look);
    }

    /// <summary>Adds all the looks of another history.</summary>
    public void Copy(History earlier)
    {
        using var context = new TileContext();
        var blocks = new Tiling(earlier.Grid.Bounds, GeoTiff.BlockSize);
        foreach (var (place, look) in earlier.Index.Looks.Index())
        {
            foreach (var block in look.ClearShare > 0 ? blocks.RowByRow() : [])
            {
                using var codes = earlier.Read([place], block, context);
                Write(codes);
            }

            history.Index.Looks.Add(look);
            run.Advance((place + 1.0) / earlier.Index.Looks.Count);
        }
    }

    public History Finish()
    {
        writer.SetItem(History.IndexItem, JsonFormatter.Default.Format(history.Index));
        writer.Finish();
        return history;
    }

    public void Dispose() => writer.Dispose();

    private void Write(CodeStack tile)
    {
        foreach (var (band, codes) in tile.Planes.Index())
        {
            writer.Write(codes, history.Index.Looks.Count * history.Bands + band);
        }
    }

    private sealed record Encoding(RasterSource Image, ByteScale[] Scales) : ITileTask<CodeStack>
    {
        public CodeStack Run(Rectangle window, TileContext context)
        {
            using var bands = context.Read(Image, window);
            return new CodeStack([.. Scales.Zip(bands, (scale, band) => scale.Encode(band))]);
        }
    }
}
