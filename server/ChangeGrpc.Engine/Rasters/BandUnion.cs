using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>The bands of several sources on one grid, in turn. A file is read only if one of its bands is.</summary>
internal sealed record BandUnion(IReadOnlyList<RasterSource> Parts) : IVirtualRaster
{
    /// <summary>Sources as one, on the part of a leader's grid that all of them cover.</summary>
    public static RasterSource Of(IReadOnlyList<RasterSource> parts, RasterSource leader, Run run)
    {
        if (parts is [var only])
        {
            return only;
        }

        var window = parts.Aggregate(
            leader.Grid.Bounds, (shared, part) => Rectangle.Intersect(shared, Alignment.Overlap(leader, part, run)));
        var grid = window is { Width: > 0, Height: > 0 }
            ? leader.Grid.Crop(window)
            : throw new InvalidInputException(
                Reasons.NoOverlap, $"{leader} and the other files of its date share no ground.");
        RasterSource[] aligned = [.. parts.Select(part => Enlarged.Onto(grid, part, Resampling.Bilinear, run))];
        var union = new BandUnion([.. aligned.Select(part => part with { Masks = [] })]);
        return RasterSource.Of(union, leader with { Grid = grid }, parts.SelectMany(part => part.Bands)) with
        {
            Masks = [.. aligned.SelectMany(part => part.Masks)],
        };
    }

    public BandStack Read(Rectangle window, IReadOnlyList<int> bands, TileContext context)
    {
        var planes = new Plane<float>[bands.Count];
        int before = 0;
        foreach (var part in Parts)
        {
            var wanted = bands.Select(number => number - before).Index()
                .Where(each => each.Item >= 1 && each.Item <= part.Bands.Count).ToArray();
            before += part.Bands.Count;
            if (wanted.Length > 0)
            {
                var read = context.Read(part.Select(wanted.Select(each => each.Item)), window);
                foreach (var (each, plane) in wanted.Zip(read))
                {
                    planes[each.Index] = plane;
                }
            }
        }

        return new BandStack(planes);
    }
}
