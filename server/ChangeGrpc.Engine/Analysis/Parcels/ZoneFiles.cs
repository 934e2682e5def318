using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Analysis.Parcels;

/// <summary>Writes the same rows to zones.csv and, with their outlines, to zones.gpkg.</summary>
internal static class ZoneFiles
{
    private const string LayerFile = "zones.gpkg";

    /// <summary>A spatial index takes about as long to build as all the other work on the zones.</summary>
    private const int MostIndexed = 100_000;

    /// <summary>Does the second half of the current stage.</summary>
    /// <param name="ranked">The place among the outlines of each row's zone.</param>
    /// <param name="rows">Are gone through twice, at the same time.</param>
    public static void Write(
        ZoneOutlines outlines,
        int[] ranked,
        Field[] fields,
        IEnumerable<object?[]> rows,
        QgisStyle style,
        GroundArea ground,
        Run run)
    {
        var table = Task.Run(() => Csv.Write("zones.csv", rows.Prepend([.. fields.Select(field => field.Name)]), run));
        try
        {
            string path = run.Outputs.PathOf(LayerFile);
            bool isIndexed = ranked.Length <= MostIndexed;
            using var layer = new GeoPackage(
                path, "zones", ground.Grid.Crs, fields, ofMultiPolygons: true, isIndexed: isIndexed);
            foreach (var (place, row) in rows.Index())
            {
                layer.Add(PolygonRings.AsMultiPolygon(outlines.Wkb(ranked[place])), row);
                if (place % 4096 == 0)
                {
                    run.Advance(0.5 + 0.5 * place / ranked.Length);
                }
            }

            style.WriteFor(LayerFile, run);
            layer.Finish(style.ToString());
        }
        finally
        {
            table.GetAwaiter().GetResult();
        }
    }
}
