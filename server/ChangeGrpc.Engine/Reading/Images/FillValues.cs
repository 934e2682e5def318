using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Finds values such as -9999 that stand for nodata although the file does not say so.</summary>
internal static class FillValues
{
    private const int BlockSize = 128;

    /// <summary>All of a scene of a million pixels, and a scattered part of a larger one.</summary>
    private const int MostBlocks = 81;

    private static readonly float[] Customary = [-999, -9999, -99999, -999999, -32767, -32768, int.MinValue, 1e20f];

    public static RasterSource Remove(RasterSource source, Run run)
    {
        var blocks = new Tiling(source.Grid.Bounds, BlockSize).Scattered().Take(MostBlocks);
        Sighting[] seen = [.. run.Map(new Looking(source), blocks)];

        // Data that come near such a value, as depths in metres do, may as well reach it.
        float lowest = seen.Min(block => block.LowestOther);
        float[] fills =
            [.. seen.SelectMany(block => block.Fills).Distinct().Where(fill => fill > 0 || lowest > fill / 2)];
        if (fills.Length == 0)
        {
            return source;
        }

        run.Warn(
            "UNDECLARED_NODATA",
            $"{source} holds {string.Join(" and ", fills.Order())}, far from its other values, but does not declare "
            + "that as nodata. It was taken for nodata. Pass --keep-black to keep it.");
        return Unfilled.Of(source, fills);
    }

    private sealed record Sighting(float[] Fills, float LowestOther);

    private sealed record Looking(RasterSource Source) : ITileTask<Sighting>
    {
        public Sighting Run(Rectangle window, TileContext context)
        {
            using var bands = context.Read(Source, window);
            float[] fills = Array.FindAll(Customary, fill => bands.Any(band => Holds(band.Span, fill)));
            float lowest = float.MaxValue;
            foreach (var band in bands)
            {
                Array.ForEach(fills, fill => Nodata.Mark(band.Span, fill));
                Arithmetic.Fill(band.Span, float.MaxValue, band.Span);
                lowest = Math.Min(lowest, TensorPrimitives.Min(band.Span));
            }

            return new Sighting(fills, lowest);
        }

        /// <summary>By its bits, which are searched a vector at a time as floats are not.</summary>
        private static bool Holds(Span<float> values, float value) =>
            MemoryMarshal.Cast<float, int>(values).Contains(BitConverter.SingleToInt32Bits(value));
    }
}
