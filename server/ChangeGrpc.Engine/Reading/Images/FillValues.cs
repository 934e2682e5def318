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

    /// <summary>In an image these would be saturated light.</summary>
    private static readonly float[] CustomaryInHeights = [-32766, -1000, -10000, 9999, 32767, 65535, 99999];

    /// <param name="ofHeights">
    /// Whether it is an elevation model. One void would spoil a volume, so fill is taken out even if none was seen.
    /// </param>
    public static RasterSource Remove(RasterSource source, Run run, bool ofHeights = false)
    {
        var blocks = new Tiling(source.Grid.Bounds, BlockSize);
        float[] suspects = ofHeights ? [.. Customary, .. CustomaryInHeights] : Customary;
        Sighting[] seen = [.. run.Map(new Looking(source, suspects), blocks.Scattered().Take(MostBlocks))];

        // Data that come near such a value, as depths in metres do, may as well reach it.
        (float lowest, float highest) = (seen.Min(block => block.LowestOther), seen.Max(block => block.HighestOther));
        bool IsFar(float fill) => fill > 0 ? fill > 1e10 || highest < fill / 2 : lowest > fill / 2;
        float[] fills = [.. seen.SelectMany(block => block.Fills).Distinct().Where(IsFar)];
        if (fills.Length > 0)
        {
            run.Warn(
                "UNDECLARED_NODATA",
                $"{source} holds {string.Join(" and ", fills.Order())}, far from its other values, but does not "
                + "declare that as nodata. It was taken for nodata. Pass --keep-black to keep it.");
        }

        fills = ofHeights && blocks.Count > MostBlocks ? Array.FindAll(suspects, IsFar) : fills;
        return fills.Length == 0 ? source : Unfilled.Of(source, fills);
    }

    private sealed record Sighting(float[] Fills, float LowestOther, float HighestOther);

    private sealed record Looking(RasterSource Source, float[] Suspects) : ITileTask<Sighting>
    {
        public Sighting Run(Rectangle window, TileContext context)
        {
            using var bands = context.Read(Source, window);
            float[] fills = Array.FindAll(Suspects, fill => bands.Any(band => Holds(band.Span, fill)));
            (float lowest, float highest) = (float.MaxValue, float.MinValue);
            using var filled = new Plane<float>(window);
            foreach (var band in bands)
            {
                Array.ForEach(fills, fill => Nodata.Mark(band.Span, fill));
                Arithmetic.Fill(band.Span, float.MaxValue, filled.Span);
                lowest = Math.Min(lowest, TensorPrimitives.Min(filled.Span));
                Arithmetic.Fill(band.Span, float.MinValue, filled.Span);
                highest = Math.Max(highest, TensorPrimitives.Max(filled.Span));
            }

            return new Sighting(fills, lowest, highest);
        }

        /// <summary>By its bits, which are searched a vector at a time as floats are not.</summary>
        private static bool Holds(Span<float> values, float value) =>
            MemoryMarshal.Cast<float, int>(values).Contains(BitConverter.SingleToInt32Bits(value));
    }
}
