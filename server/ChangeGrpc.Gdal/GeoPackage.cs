using ChangeGrpc.Gdal.Interop;
using static ChangeGrpc.Gdal.Interop.VectorApi;

namespace ChangeGrpc.Gdal;

/// <summary>A GeoPackage of one layer that is being written.</summary>
public sealed class GeoPackage : IDisposable
{
    private const int Point = 1;
    private const int Polygon = 3;
    private const int MultiPolygon = 6;

    private readonly DatasetHandle handle;
    private readonly string name;
    private readonly nint layer;

    /// <param name="crs">WKT, or null for plain Cartesian coordinates.</param>
    /// <param name="isIndexed">Whether it gets a spatial index.</param>
    public GeoPackage(
        string path,
        string name,
        string? crs,
        IReadOnlyList<Field> fields,
        bool ofPoints = false,
        bool ofMultiPolygons = false,
        bool isIndexed = true)
    {
        this.name = name;
        handle = RasterApi.GDALCreate(GdalLibrary.Driver("GPKG"), path, 0, 0, 0, PixelType.Unknown, null).OrThrow();

        // With no system at all, a GeoPackage layer claims to be in degrees.
        using var system = Crs.Parse(crs ?? """LOCAL_CS["Undefined Cartesian SRS"]""");
        int geometry = ofPoints ? Point : ofMultiPolygons ? MultiPolygon : Polygon;
        layer = CreateLayer(
            name, system.Handle.DangerousGetHandle(), geometry, fields, isIndexed ? null : ["SPATIAL_INDEX=NO", null]);
        GdalException.Check(GDALDatasetStartTransaction(handle, 0));
    }

    /// <summary>Adds a feature with a long, double, day, string or null for each field.</summary>
    public void Add(ReadOnlySpan<byte> wkb, params ReadOnlySpan<object?> values) => AddRow(layer, wkb, values);

    /// <summary>
    /// Stores the QGIS style that the layer opens with, closes the file, and throws if it is not whole.
    /// </summary>
    public void Finish(string style)
    {
        GdalException.Check(GDALDatasetCommitTransaction(handle));
        string[] texts =
        [
            "f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column", "styleName", "styleQML",
            "styleSLD", "description", "owner", "ui", "update_time",
        ];
        Field[] fields =
            [new("useAsDefault", FieldKind.Whole32), .. texts.Select(text => new Field(text, FieldKind.Text))];
        AddRow(
            CreateLayer("layer_styles", 0, VectorDataset.NoGeometry, fields),
            [],
            [1L, "", "", name, "geom", name, style]);
        handle.Finish();
    }

    public void Dispose() => handle.Dispose();

    private nint CreateLayer(
        string title, nint crs, int geometry, IEnumerable<Field> fields, string?[]? options = null)
    {
        nint created = GdalException.NotNull(GDALDatasetCreateLayer(handle, title, crs, geometry, options));
        foreach (var field in fields)
        {
            nint definition = OGR_Fld_Create(field.Name, field.Kind);
            int status = OGR_L_CreateField(created, definition, 1);
            OGR_Fld_Destroy(definition);
            GdalException.Check(status);
        }

        return created;
    }

    private void AddRow(nint table, ReadOnlySpan<byte> wkb, ReadOnlySpan<object?> values)
    {
        nint feature = OGR_F_Create(OGR_L_GetLayerDefn(table));
        try
        {
            for (int index = 0; index < values.Length; index++)
            {
                SetField(feature, index, values[index]);
            }

            if (!wkb.IsEmpty)
            {
                GdalException.Check(OGR_G_CreateFromWkb(wkb, 0, out nint geometry, wkb.Length));
                GdalException.Check(OGR_F_SetGeometryDirectly(feature, geometry));
            }

            GdalException.Check(OGR_L_CreateFeature(table, feature));
        }
        finally
        {
            OGR_F_Destroy(feature);
            GC.KeepAlive(this);
        }
    }

    private static void SetField(nint feature, int index, object? value)
    {
        switch (value)
        {
            case long whole:
                OGR_F_SetFieldInteger64(feature, index, whole);
                break;
            case double real:
                OGR_F_SetFieldDouble(feature, index, real);
                break;
            case DateOnly day:
                OGR_F_SetFieldString(feature, index, $"{day:O}");
                break;
            case string text:
                OGR_F_SetFieldString(feature, index, text);
                break;
        }
    }
}
