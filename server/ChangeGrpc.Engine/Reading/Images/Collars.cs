using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Finds the fill around an image that its file does not declare as nodata.</summary>
internal static class Collars
{
    private const int ProbesAlongASide = 9;
    private const int ProbeSide = 3;

    /// <param name="source">With its values as they are stored.</param>
    public static RasterSource Remove(RasterSource source, Run run)
    {
        if (!HasBlackCollar(source, run))
        {
            return source;
        }

        run.Warn(
            "BLACK_COLLAR",
            $"{source} is black along its edge, so its wholly black pixels were taken for nodata. "
            + "Pass --keep-black to keep them.");
        return source with { BlackIsNodata = true };
    }

    /// <summary>A collar makes several small squares along the edge wholly black.</summary>
    private static bool HasBlackCollar(RasterSource source, Run run)
    {
        var room = source.Grid.Size - new Size(ProbeSide, ProbeSide);
        const int Last = ProbesAlongASide - 1;
        Rectangle[] probes =
        [
            .. from row in Enumerable.Range(0, room.Width > 0 && room.Height > 0 ? ProbesAlongASide : 0)
               from column in Enumerable.Range(0, ProbesAlongASide)
               where row % Last == 0 || column % Last == 0
               select new Rectangle(room.Width * column / Last, room.Height * row / Last, ProbeSide, ProbeSide),
        ];
        return run.Map(new ReadTask([source]), probes)
            .Count(probe => probe.All(band => !band.Span.ContainsAnyExcept(0f))) >= 2;
    }
}
