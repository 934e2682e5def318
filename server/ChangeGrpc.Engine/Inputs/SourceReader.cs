using System.Collections.Concurrent;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Processing;

namespace ChangeGrpc.Engine.Inputs;

/// <summary>Reads windows of sources as floats with NaN for nodata, from any number of threads.</summary>
internal sealed class SourceReader : IDisposable
{
    /// <summary>
    /// A dataset serves one thread at a time, so each file is open once for each thread that needs it.
    /// </summary>
    private readonly ConcurrentDictionary<DataFile, ConcurrentBag<RasterDataset>> idle = [];

    /// <summary>What the tasks that read through this give their dense work to.</summary>
    public Processor Processor { get; set; } = Processor.Cpu;

    /// <summary>
    /// The source's bands over a window, which may reach beyond it. Nodata in any band is nodata in all.
    /// </summary>
    public BandStack Read(RasterSource source, Rectangle window)
    {
        var present = Rectangle.Intersect(Rectangle.Intersect(window, source.Grid.Bounds), source.Extent);
        var bands = new BandStack(source.Bands.Select(_ => NewPlane(window, present)));
        if (present is { Width: > 0, Height: > 0 })
        {
            var datasets = idle.GetOrAdd(source.File, _ => []);
            var dataset = datasets.TryTake(out var open) ? open : Rasters.OpenDataset(source.File);
            try
            {
                Fill(bands, dataset, source, present);
            }
            catch (GdalException failure)
            {
                throw Rasters.Damaged(source.File, failure);
            }
            finally
            {
                datasets.Add(dataset);
            }
        }

        foreach (var (marks, keepsMarked) in source.Masks)
        {
            using var marked = Read(marks, window);
            Nodata.Mark(marked[0].Span, 0);
            if (!keepsMarked)
            {
                Arithmetic.Validity(marked[0].Span, marked[0].Span);
                Nodata.Mark(marked[0].Span, 1);
            }

            Nodata.Share([marked[0], .. bands]);
        }

        if (!source.AsBrightness)
        {
            return bands;
        }

        using (bands)
        {
            return new BandStack([bands.Mean()]);
        }
    }

    public void Dispose()
    {
        foreach (var dataset in idle.Values.SelectMany(datasets => datasets))
        {
            dataset.Dispose();
        }
    }

    private static void Fill(BandStack bands, RasterDataset dataset, RasterSource source, Rectangle present)
    {
        var window = bands.Window;
        var inFile = present with { X = present.X - source.Extent.X, Y = present.Y - source.Extent.Y };
        int first = (present.Y - window.Y) * window.Width + present.X - window.X;
        foreach (var (band, plane) in source.Bands.Zip(bands))
        {
            dataset.Read(band.Number, inFile, plane.Span[first..], window.Width);
            Nodata.Mark(plane.Span, band.NoData);
            if (band.Lookup is { } lookup)
            {
                Codes.Translate(plane.Span, lookup);
            }
        }

        if (source.AlphaBand is { } alpha)
        {
            Mask(bands[0], present, mask => dataset.Read(alpha, inFile, mask.Span, mask.Width));
        }

        if (source.HasMask)
        {
            Mask(bands[0], present, mask => dataset.ReadMask(inFile, mask.Span, mask.Width));
        }

        if (source.BlackIsNodata)
        {
            using var light = bands.Length();
            Nodata.Mark(light.Span, 0);
            Nodata.Copy(light, bands[0]);
        }

        Nodata.Share(bands);
    }

    private static void Mask(Plane<float> band, Rectangle present, Action<Plane<float>> read)
    {
        using var mask = new Plane<float>(present);
        read(mask);
        Nodata.Mark(mask.Span, 0);
        Nodata.Copy(mask, band);
    }

    private static Plane<float> NewPlane(Rectangle window, Rectangle present) =>
        window == present ? new Plane<float>(window) : new Plane<float>(window, float.NaN);
}

/// <summary>Reads the bands of several sources as one stack, in which nodata in any is nodata in all.</summary>
internal sealed record ReadTask(IReadOnlyList<RasterSource> Sources) : ITileTask<BandStack>
{
    public BandStack Run(Rectangle window, SourceReader reader)
    {
        BandStack[] stacks = [.. Sources.Select(source => reader.Read(source, window))];
        var all = new BandStack(stacks.SelectMany(stack => stack));
        if (stacks.Length > 1)
        {
            Nodata.Share(all);
        }

        return all;
    }
}
