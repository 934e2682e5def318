using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Elevation;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Reads the blocks that a pair is aligned on. Which those are depends on the scene alone.</summary>
/// <param name="Stable">The earlier date, with data only on the given stable ground; null if none was given.</param>
/// <param name="Guess">The shift, in whole pixels, around which the later date is read.</param>
internal sealed record SurveyTask(RasterSource Before, RasterSource After, RasterSource? Stable, Point Guess)
    : ITileTask<SurveyBlock?>
{
    private const int Side = 128;
    private const int EnoughPixels = 64 * Side * Side;
    private const int MostBlocks = 192;

    /// <summary>So many pixels off zero at both dates are land, however much sea is around them.</summary>
    private const int LeastIsland = 2000;

    /// <summary>Whether heights of exactly zero count, though they may be a sea that neither date measured.</summary>
    public bool UsesZeros { get; init; }

    /// <summary>All of a small scene, or a million usable pixels of a large one; empty if it has none.</summary>
    public SurveyBlock[] Collect(Run run)
    {
        var bounds = Before.Grid.Bounds;
        var read = Rectangle.Inflate(bounds, SurveyBlock.Margin, SurveyBlock.Margin);
        bool isSmall = (long)read.Width * read.Height <= 1.2 * EnoughPixels;
        List<SurveyBlock> blocks = [];
        (long usable, long valid) = (0, 0);
        foreach (var block in run.Map(this, isSmall ? [bounds] : new Tiling(bounds, Side).Scattered()))
        {
            run.Advance(0.3 * usable / EnoughPixels);
            int count = block is null ? 0 : DifferenceSample.CountValid(block.Usable);
            valid += block is null ? 0 : DifferenceSample.CountValid(block.Before);
            if (count > 0)
            {
                blocks.Add(block!);
                if ((usable += count) >= EnoughPixels || blocks.Count == MostBlocks)
                {
                    break;
                }
            }
        }

        // Where next to nothing is off zero, that is the level of the ground itself.
        return UsesZeros || (Stable is null ? usable > Math.Min(LeastIsland, 0.05 * valid) : usable > 0)
            ? [.. blocks]
            : (this with { UsesZeros = true }).Collect(run);
    }

    /// <returns>Null if the earlier date has nothing to use there.</returns>
    public SurveyBlock? Run(Rectangle window, TileContext context)
    {
        var usable = context.ReadPlane(Stable ?? Before, window);
        if (DifferenceSample.CountValid(usable) == 0)
        {
            usable.Dispose();
            return null;
        }

        var before = context.ReadPlane(Before, Rectangle.Inflate(window, SurveyBlock.Halo, SurveyBlock.Halo));
        var there = window with { Location = window.Location + (Size)Guess };
        var after = context.ReadPlane(After, Rectangle.Inflate(there, SurveyBlock.Margin, SurveyBlock.Margin));
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var earlier = usable.Row(y);
            var later = after.Row(y + Guess.Y, there);
            for (int x = 0; x < earlier.Length; x++)
            {
                bool isSea = !UsesZeros && (earlier[x] == 0 || later[x] == 0);
                earlier[x] = isSea || float.IsNaN(later[x]) ? float.NaN : earlier[x];
            }
        }

        return new SurveyBlock(before, after, usable);
    }
}
