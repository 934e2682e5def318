using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.Align;

/// <summary>One date in the earlier one's units, with the nodata of both.</summary>
internal sealed record MatchedDate(PairSurvey Survey, bool IsLater) : ITileTask<BandStack>
{
    public BandStack Run(Rectangle window, TileContext context)
    {
        var dates = new DatePlanes(new ReadTask([Survey.Pair.Before, Survey.Pair.After]).Run(window, context));
        var (wanted, other) = IsLater ? (dates.After, dates.Before) : (dates.Before, dates.After);
        other.Dispose();
        foreach (var (band, map) in wanted.Zip(Survey.InEarlierUnits(IsLater)))
        {
            map.Apply(band.Span);
        }

        return wanted;
    }
}
