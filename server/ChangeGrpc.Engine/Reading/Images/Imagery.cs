using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Opens one date: its files as one source, with the roles of its bands and without a black collar.</summary>
internal static class Imagery
{
    /// <param name="files">The first gives the grid; the bands of the others follow its own.</param>
    public static RasterSource Open(IReadOnlyList<InputFile> files, ImageOptions options, Run run)
    {
        RasterSource[] parts = [.. files.Select(file => RasterInputs.OpenImage(run.Locate(file), run))];
        parts = [.. parts.Select(part => Georeferencing.Place(part, options, Resampling.Cubic, run))];
        var source = BandAssignment.Assign(
            parts is [var only] ? only : Join(parts, run), options.Roles, options.Sensor);
        return options.KeepCollar ? source : Collars.Remove(source, run);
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
}
