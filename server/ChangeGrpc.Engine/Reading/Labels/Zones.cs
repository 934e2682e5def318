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
    public static Zones? Open(InputFile? file, string nameField, RasterGrid grid, Run run)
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
        return new VectorLabels(vectors, grid, run).Zones(nameField);
    }
}
