using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Opens one date: its files as one source, with the roles of its bands and without a black collar.</summary>
internal static class Imagery
{
    private const int ProbesAlongASide = 9;
    private const int ProbeSide = 3;

    /// <param name="files">The first gives the grid; the bands of the others follow its own.</param>
    /// <param name="roles">Of all the bands in turn; may be empty.</param>
    public static RasterSource Open(
        IReadOnlyList<InputFile> files, IReadOnlyList<string> roles, Sensor sensor, bool keepBlack, Run run)
    {
        RasterSource[] parts = [.. files.Select(file => RasterInputs.OpenImage(run.Locate(file), run))];
        var source = BandAssignment.Assign(parts is [var only] ? only : Join(parts, run), roles, sensor);
        if (keepBlack || !HasBlackCollar(source, run))
        {
            return source;
        }

        run.Warn(
            "BLACK_COLLAR",
            $"{source} is black along its edge, so its wholly black pixels were taken for nodata. "
            + "Pass --keep-black to keep them.");
        return source with { BlackIsNodata = true };
    }

    private static RasterSource Join(RasterSource[] parts, Run run)
    {
        var bands = parts.SelectMany(part => part.Bands.Select(band =>
            band.Role is null && part.Bands.Count == 1
                ? band with { Description = Path.GetFileNameWithoutExtension(part.File.Name) }
                : band));
        var aligned = Alignment.Together(parts, run, quietly: true);
        return WorkingRasters.Stack(new ReadTask(aligned), aligned[0] with { Bands = [.. bands] }, run);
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
