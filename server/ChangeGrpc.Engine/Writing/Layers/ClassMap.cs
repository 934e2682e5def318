using System.Runtime.CompilerServices;
using System.Text.Json;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Writing.Layers;

/// <summary>
/// Writes a map of codes with its colours, names and style. It has bytes if they will do, with 255 as nodata.
/// </summary>
internal sealed class ClassMap : IDisposable
{
    private readonly string file;
    private readonly IReadOnlyList<LegendEntry> legend;
    private readonly Run run;
    private readonly RasterWriter<byte>? narrow;
    private readonly RasterWriter<ushort>? wide;

    /// <param name="namesClasses">Whether the file is to tell other operations the names in the legend.</param>
    public ClassMap(string file, RasterGrid grid, IReadOnlyList<LegendEntry> legend, Run run, bool namesClasses = true)
    {
        (this.file, this.legend, this.run) = (file, legend, run);
        if (legend.FirstOrDefault(entry => entry.Value is < 0 or >= ushort.MaxValue) is { } stray)
        {
            throw new InvalidInputException(
                Reasons.LimitExceeded, $"A class has the code {stray.Value}, but a map's codes run from 0 to 65,534.");
        }

        var palette = new Color[(int)legend.Max(entry => entry.Value) + 1];
        foreach (var entry in legend)
        {
            palette[(int)entry.Value] = entry.Color;
        }

        bool fitsBytes = palette.Length <= byte.MaxValue;
        var layout = OutputRasters.Map(
            run,
            grid,
            fitsBytes ? PixelType.Unsigned8 : PixelType.Unsigned16,
            "class",
            fitsBytes ? byte.MaxValue : ushort.MaxValue) with
        {
            Palette = palette,
            ClassNames = namesClasses
                ? JsonSerializer.Serialize(legend.ToDictionary(entry => (int)entry.Value, entry => entry.Label))
                : "",
        };
        string path = run.Outputs.PathOf(file);
        narrow = fitsBytes ? new(path, layout, byte.MaxValue, Shrinking.Pick) : null;
        wide = fitsBytes ? null : new(path, layout, ushort.MaxValue, Shrinking.Pick);
    }

    /// <summary>Takes a tile of codes, with NaN for nodata.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(Plane<float> codes)
    {
        if (narrow is not null)
        {
            using var bytes = Codes.ToBytes(codes);
            narrow.Write(bytes);
            return;
        }

        using var shorts = new Plane<ushort>(codes.Window);
        var values = codes.Span;
        for (int at = 0; at < values.Length; at++)
        {
            shorts.Span[at] = float.IsNaN(values[at]) ? ushort.MaxValue : (ushort)values[at];
        }

        wide!.Write(shorts);
    }

    /// <summary>Closes the file, and gives it back for reading.</summary>
    public RasterSource Finish()
    {
        narrow?.Finish();
        wide?.Finish();
        QgisStyle.Classes(legend).WriteFor(file, run);
        return OutputRasters.Written(run, file);
    }

    public void Dispose()
    {
        narrow?.Dispose();
        wide?.Dispose();
    }
}
