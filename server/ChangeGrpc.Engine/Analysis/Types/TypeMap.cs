using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Types;

/// <summary>Writes types.tif with its style, and adds up the ground of each type.</summary>
/// <remarks>
/// A changed pixel has one more than its <see cref="ChangeType"/>. Other pixels are as in the change map.
/// </remarks>
internal sealed class TypeMap(GroundArea ground, Run run) : IDisposable
{
    public const int CodeCount = (int)ChangeType.SurfaceOnly + 2;

    private const string File = "types.tif";

    private static readonly LegendEntry[] Legend =
    [
        new(ChangeMask.Same, Color.FromArgb(0, Color.White), "unchanged"),
        .. ChangeTypes.Legend.Select(type => type with { Value = type.Value + 1 }),
    ];

    private readonly RasterWriter<byte> writer = OutputRasters.Codes(
        run, File, "type", ground.Grid, [.. Legend.Select(entry => entry.Color)], ChangeMask.NoData);

    private readonly double[] areas = new double[CodeCount];

    /// <summary>The changed ground by type, from the most.</summary>
    public IEnumerable<TypeArea> Areas =>
        areas.Zip(Legend, (area, type) => new TypeArea { Type = type.Label, Area = area })
            .Where(type => type.Area > 0)
            .OrderByDescending(type => type.Area);

    /// <param name="types">Null if all the change is of no known type.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Plane<byte> mask, Plane<byte>? types)
    {
        var window = mask.Window;
        using var codes = mask.Crop(window);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            Span<byte> row = codes.Row(y), named = types is null ? [] : types.Row(y);
            for (int x = 0; row[x..].IndexOf(ChangeMask.Changed) is >= 0 and int gap; x++)
            {
                x += gap;
                row[x] = (byte)(1 + (named.IsEmpty ? (byte)ChangeType.Other : named[x]));
                areas[row[x]] += ground.At(window.X + x + 0.5, y + 0.5);
            }
        }

        writer.Write(codes);
    }

    /// <summary>Closes the file, and gives it back for reading.</summary>
    public RasterSource Finish()
    {
        writer.Finish();
        QgisStyle.Classes(Legend).WriteFor(File, run);
        return OutputRasters.Written(run, File);
    }

    public void Dispose() => writer.Dispose();
}
