using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>Districts or parcels on a map's grid. Features of equal names are one zone.</summary>
/// <param name="Codes">Counts the zones from 1, and is 0 outside them.</param>
internal sealed record Zones(RasterSource Codes, IReadOnlyList<string> Names)
{
    /// <returns>Null if no file is given.</returns>
    public static Zones? Open(InputFile? file, string nameField, RasterGrid grid, Run run) =>
        Read(file, grid, run, labels => labels.Zones(nameField));

    /// <summary>The same zones with their own geometry, in which they may overlap.</summary>
    /// <returns>Null if no file is given.</returns>
    public static ZoneOutlines? Outlines(InputFile? file, string nameField, RasterGrid grid, Run run) =>
        Read(file, grid, run, labels => labels.Outlines(nameField));

    private static T? Read<T>(InputFile? file, RasterGrid grid, Run run, Func<VectorLabels, T> read)
        where T : class
    {
        run.Ignores.Unless(file is not null, "no zones were given", "zone_field");
        if (file is null)
        {
            return null;
        }

        var located = run.Locate(file);
        using var vectors = VectorFile.TryOpen(located) ?? throw (Path.Exists(located.Path)
            ? new InvalidInputException(
                Reasons.FileUnreadable, $"'{located.Name}' is not a vector layer that can be opened.", "zones")
            : RasterFiles.Missing(located));
        return read(new VectorLabels(vectors, grid, run));
    }
}
