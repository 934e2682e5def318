using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Reads the bands of several sources as one stack, in which nodata in any is nodata in all.</summary>
internal sealed record ReadTask(IReadOnlyList<RasterSource> Sources) : ITileTask<BandStack>
{
    public BandStack Run(Rectangle window, TileContext context)
    {
        BandStack[] stacks = [.. Sources.Select(source => context.Read(source, window))];
        var all = new BandStack(stacks.SelectMany(stack => stack));

        // Within a source, the first band has all the nodata.
        if (stacks.Length > 1 && stacks.Any(stack => Nodata.IsIn(stack[0].Span)))
        {
            Nodata.Share(all);
        }

        return all;
    }
}
