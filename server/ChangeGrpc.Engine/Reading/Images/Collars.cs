using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Finds the fill around and in an image that its file does not declare as nodata.</summary>
/// <remarks>An image is read whole only if probes along its edge find fill.</remarks>
internal static class Collars
{
    private const int ProbesAlongASide = 13;
    private const int ProbeSide = 3;

    /// <summary>White is also what a roof saturates to, so more probes must find it than must find black.</summary>
    private const int LeastBlackProbes = 2;

    private const int LeastWhiteProbes = 3;

    /// <param name="source">With its values as they are stored.</param>
    public static RasterSource Remove(RasterSource source, Run run)
    {
        source = FillValues.Remove(source, run);
        foreach (float fill in FillsAlongTheEdge(source, run))
        {
            if (new CollarSearch(source, fill, run).Find() is not { } marks)
            {
                continue;
            }

            var (code, color) = CollarSearch.IsBlack(fill) ? ("BLACK_COLLAR", "black") : ("WHITE_COLLAR", "white");
            string unless = source.Bands.Count == 1 && color == "white" ? " unless another date has the same" : "";
            run.Warn(
                code,
                $"{source} has a {color} collar along its edge, which was taken for nodata{unless}. "
                + "Pass --keep-black to keep it.");
            source = Unfilled.Of(source with { Masks = [.. source.Masks, new SourceMask(marks, MaskReason.Collar)] });
        }

        return source;
    }

    /// <summary>A collar makes several small squares along the edge wholly black or white.</summary>
    private static float[] FillsAlongTheEdge(RasterSource source, Run run) =>
    [
        .. from found in Probe(source, run).OfType<float>().CountBy(fill => fill)
           where found.Value >= (found.Key == 0 ? LeastBlackProbes : LeastWhiteProbes)
           orderby found.Value descending, found.Key
           group found.Key by CollarSearch.IsBlack(found.Key) into alike
           select alike.First(),
    ];

    private static float?[] Probe(RasterSource source, Run run)
    {
        var room = source.Grid.Size - new Size(ProbeSide, ProbeSide);
        const int Last = ProbesAlongASide - 1;
        var probes =
            from row in Enumerable.Range(0, room.Width > 0 && room.Height > 0 ? ProbesAlongASide : 0)
            from column in Enumerable.Range(0, ProbesAlongASide)
            where row % Last == 0 || column % Last == 0
            select new Rectangle(room.Width * column / Last, room.Height * row / Last, ProbeSide, ProbeSide);
        return [.. run.Map(new Probing(source), probes)];
    }

    /// <summary>Gives the value that fills a window, if it is one that collars have.</summary>
    private sealed record Probing(RasterSource Source) : ITileTask<float?>
    {
        public float? Run(Rectangle window, TileContext context)
        {
            using var bands = context.Read(Source, window);
            float value = bands[0].Span[0];

            // Strong compression leaves the fill of a colour picture a level or two off.
            bool isFill = value is 0 or byte.MaxValue or (float)short.MaxValue or ushort.MaxValue
                || (bands.Count == 3 && value is 1 or 2 or 253 or 254);
            return isFill && bands.All(band => !band.Span.ContainsAnyExcept(value)) ? value : null;
        }
    }
}
