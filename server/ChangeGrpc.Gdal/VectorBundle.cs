using ChangeGrpc.Gdal.Interop;
using static ChangeGrpc.Gdal.Interop.VectorApi;

namespace ChangeGrpc.Gdal;

/// <summary>Layers of any formats, repacked as one GeoPackage that is read just as they are.</summary>
/// <remarks>
/// A table's name is a prefix and its place, and its description is the layer's own name, which may be any text. The
/// Python client writes the same.
/// </remarks>
public static class VectorBundle
{
    internal const string Prefix = "changegrpc_";
    internal const string PartPrefix = Prefix + "part_";

    public static void Write(string path, IEnumerable<(VectorDataset Dataset, LayerInfo Layer)> layers)
    {
        using var bundle =
            RasterApi.GDALCreate(GdalLibrary.Driver("GPKG"), path, 0, 0, 0, PixelType.Unknown, null).OrThrow();
        GdalException.Check(GDALDatasetStartTransaction(bundle, 0));
        foreach (var (place, (dataset, layer)) in layers.Index())
        {
            nint source = dataset.HandleOf(layer);
            nint table = GdalException.NotNull(GDALDatasetCreateLayer(
                bundle,
                $"{(layer.IsPart ? PartPrefix : Prefix)}{place:D6}",
                OGR_L_GetSpatialRef(source),
                layer.HasGeometry ? 0 : VectorDataset.NoGeometry,
                [
                    $"DESCRIPTION={layer.Name}", $"FID={Prefix}fid", $"GEOMETRY_NAME={Prefix}geometry",
                    "SPATIAL_INDEX=NO", null,
                ]));
            int[] fields = [.. Enumerable.Range(0, layer.Fields.Count)];
            foreach (int field in fields)
            {
                GdalException.Check(
                    OGR_L_CreateField(table, OGR_FD_GetFieldDefn(OGR_L_GetLayerDefn(source), field), 1));
            }

            // GDAL takes no map that is empty.
            int[] map = [.. fields, -1];
            dataset.Visit(layer, feature => Copy(feature, table, map));
        }

        GdalException.Check(GDALDatasetCommitTransaction(bundle));
        bundle.Finish();
    }

    private static void Copy(nint feature, nint table, int[] map)
    {
        nint copy = OGR_F_Create(OGR_L_GetLayerDefn(table));
        try
        {
            GdalException.Check(OGR_F_SetFromWithMap(copy, feature, 1, map));
            GdalException.Check(OGR_L_CreateFeature(table, copy));
        }
        finally
        {
            OGR_F_Destroy(copy);
        }
    }
}
