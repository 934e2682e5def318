using System.Numerics.Tensors;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>The means of a source's bands over squares of pixels.</summary>
/// <param name="AsFlags">Whether any value but zero counts as one.</param>
internal sealed record ShrinkTask(RasterSource Source, int Factor, bool AsFlags) : ITileTask<BandStack>
{
    /// <summary>Whether a square is its first pixel instead, as codes cannot be averaged.</summary>
    public bool Picks { get; init; }

    public BandStack Run(Rectangle window, TileContext context)
    {
        using var bands = context.Read(Source, window);
        if (AsFlags)
        {
            var codes = bands[0].Span;
            TensorPrimitives.Abs(codes, codes);
            TensorPrimitives.Min(codes, 1, codes);
        }

        return new BandStack(
            bands.Select(band => Picks ? Shrinking.Pick(band, Factor) : Shrinking.Mean(band, Factor)));
    }

    /// <summary>Shrinks a window of any size part by part, so that it is never held at full resolution.</summary>
    /// <param name="run">Gives this task's result for each part.</param>
    public BandStack Gather(Rectangle window, Func<IEnumerable<Rectangle>, IEnumerable<BandStack>> run)
    {
        var whole = new BandStack(Source.Names.Select(_ => new Plane<float>(Shrinking.Coarse(window, Factor))));
        foreach (var tile in run(new Tiling(window, Factor * Math.Max(1, 512 / Factor)).RowByRow()))
        {
            using (tile)
            {
                foreach (var (part, band) in tile.Zip(whole))
                {
                    part.CopyTo(band);
                }
            }
        }

        return whole;
    }
}
