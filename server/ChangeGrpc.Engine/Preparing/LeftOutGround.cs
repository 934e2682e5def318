using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>What the masks of a pair leave out, and why. Ground under several counts for the first.</summary>
/// <param name="Codes">For each pixel the place of its entry from 1, or 0 if no mask leaves it out.</param>
/// <param name="Entries">One for each reason and date that has a mask, though its area may be zero.</param>
internal sealed record LeftOutGround(RasterSource Codes, IReadOnlyList<LeftOut> Entries)
{
    /// <summary>In the order in which they claim ground, with their names in the summary.</summary>
    private static readonly (MaskReason Reason, string Name)[] Reasons =
    [
        (MaskReason.OutsideArea, "outside_area"), (MaskReason.Collar, "collar"), (MaskReason.Given, "given_mask"),
        (MaskReason.ProviderMask, "provider_mask"), (MaskReason.FoundCloud, "cloud"),
        (MaskReason.FoundShadow, "cloud_shadow"),
    ];

    /// <summary>Null, at no cost, for a pair with no mask.</summary>
    public static LeftOutGround? Measure(ImagePair pair, Run run)
    {
        var kinds = (
            from known in Reasons
            from date in pair.Masks.Where(each => each.Mask.Reason == known.Reason).GroupBy(each => each.IsLater)
            select (known.Name, IsLater: date.Key, Masks: date.Select(each => each.Mask).ToArray())).ToArray();
        if (kinds.Length == 0)
        {
            return null;
        }

        var named = WorkingRasters.Named(pair.Before, ["reason"]);
        var codes = RasterSource.Of(new Coding([.. kinds.Select(kind => kind.Masks)]), named, named.Bands);
        var tally = new AreaTally(new GroundArea(pair.Grid), kinds.Length + 1);

        // Tiles of one size, so that the sums are the same to the last digit however the run is tiled.
        foreach (var tile in run.Map(new ReadTask([codes]), new Tiling(pair.Grid.Bounds, 512).RowByRow()))
        {
            tally.Add(tile[0]);
        }

        return new LeftOutGround(codes, [.. kinds.Select((kind, place) => new LeftOut
        {
            Reason = kind.Name,
            Date = kind.Masks[0].KeepsMarked ? "" : kind.IsLater ? "after" : "before",
            Area = tally[place + 1],
            Share = tally[place + 1] / tally.Total,
        })]);
    }

    private sealed record Coding(SourceMask[][] Kinds) : IVirtualRaster
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
        {
            var plane = new Plane<float>(window, 0);
            var codes = plane.Span;
            for (int code = Kinds.Length; code > 0; code--)
            {
                foreach (var mask in Kinds[code - 1])
                {
                    using var marked = context.ReadPlane(mask.Marks, window);
                    var marks = marked.Span;
                    bool keepsMarked = mask.KeepsMarked;
                    for (int at = 0; at < codes.Length; at++)
                    {
                        codes[at] = Math.Abs(marks[at]) > 0 != keepsMarked ? code : codes[at];
                    }
                }
            }

            return new BandStack([plane]);
        }
    }
}
