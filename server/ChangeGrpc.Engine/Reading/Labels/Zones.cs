using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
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
        return file is null ? null : new VectorLabels(run.Locate(file), grid, run).Zones(nameField);
    }
}
