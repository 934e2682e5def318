using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using ChangeGrpc.Gdal.Interop;
using static ChangeGrpc.Gdal.Interop.VectorApi;

namespace ChangeGrpc.Gdal;

/// <summary>A vector file that is open for reading. It serves one thread at a time.</summary>
public sealed unsafe class VectorDataset : IDisposable
{
    internal const int NoGeometry = 100;

    private VectorDataset(DatasetHandle handle) => Handle = handle;

    /// <summary>The layers that have geometry.</summary>
    public IReadOnlyList<LayerInfo> Layers =>
    [
        .. Enumerable.Range(0, GDALDatasetGetLayerCount(Handle))
            .Select(index => (Index: index, Handle: GDALDatasetGetLayer(Handle, index)))
            .Where(layer => OGR_L_GetGeomType(layer.Handle) != NoGeometry)
            .Select(
                layer => new LayerInfo(layer.Index, Text((byte*)OGR_L_GetName(layer.Handle)), Fields(layer.Handle))),
    ];

    internal DatasetHandle Handle { get; }

    /// <summary>Opens a file that holds a layer with geometry; null for any other.</summary>
    public static VectorDataset? TryOpen(DataFile file)
    {
        try
        {
            var dataset = new VectorDataset(file.Open(OpenFlags.Vector));
            if (dataset.Layers.Count > 0)
            {
                return dataset;
            }

            dataset.Dispose();
            return null;
        }
        catch (GdalException)
        {
            return null;
        }
    }

    /// <summary>Every feature of a layer.</summary>
    /// <param name="field">The place of the field to read, if any.</param>
    /// <param name="crs">
    /// WKT of the wanted coordinates. If it or the layer's own is unknown, they stay as they are.
    /// </param>
    public List<VectorFeature> Read(LayerInfo layer, int? field, string? crs)
    {
        nint handle = GDALDatasetGetLayer(Handle, layer.Index);
        string? own = Crs.ToWkt(OGR_L_GetSpatialRef(handle));

        // A GeoPackage has to name a system, so it has two that stand for none.
        using var source = own is null || own.Contains("Undefined", StringComparison.OrdinalIgnoreCase)
            ? null
            : Crs.Parse(own);
        using var target = crs is null ? null : Crs.Parse(crs);
        nint transformation = source is null || target is null || source.IsSameAs(target)
            ? 0
            : GdalException.NotNull(CrsApi.OCTNewCoordinateTransformation(source.Handle, target.Handle));
        try
        {
            List<VectorFeature> features = [];
            OGR_L_ResetReading(handle);
            Cpl.CPLErrorReset();
            while (OGR_L_GetNextFeature(handle) is not 0 and var feature)
            {
                features.Add(Take(feature, field, transformation));
                Cpl.CPLErrorReset();
            }

            GdalException.ThrowIfReported();
            return features;
        }
        finally
        {
            CrsApi.OCTDestroyCoordinateTransformation(transformation);
        }
    }

    public void Dispose() => Handle.Dispose();

    /// <summary>
    /// Text that is not UTF-8 comes from a Shapefile that names no code page, and is mostly Latin-1.
    /// </summary>
    private static string Text(byte* text) =>
        MemoryMarshal.CreateReadOnlySpanFromNullTerminated(text) is var bytes && Utf8.IsValid(bytes)
            ? Encoding.UTF8.GetString(bytes)
            : Encoding.Latin1.GetString(bytes);

    private static VectorFeature Take(nint feature, int? field, nint transformation)
    {
        string? value = field is { } index && OGR_F_IsFieldSetAndNotNull(feature, index) != 0
            ? Text(OGR_F_GetFieldAsString(feature, index))
            : null;
        nint geometry = OGR_F_StealGeometry(feature);
        OGR_F_Destroy(feature);
        try
        {
            if (geometry == 0 || OGR_G_IsEmpty(geometry) != 0
                || (transformation != 0 && OGR_G_Transform(geometry, transformation) != 0))
            {
                return new VectorFeature(null, [], value, WasRepaired: false);
            }

            OGR_G_FlattenTo2D(geometry);
            nint repaired = OGR_G_IsValid(geometry) == 0 ? OGR_G_MakeValid(geometry) : 0;
            if (repaired != 0)
            {
                OGR_G_DestroyGeometry(geometry);
                geometry = repaired;
            }

            double[] box = new double[4];
            byte[] wkb = new byte[OGR_G_WkbSize(geometry)];
            OGR_G_GetEnvelope(geometry, box);
            GdalException.Check(OGR_G_ExportToWkb(geometry, 1, wkb));
            return new VectorFeature(
                wkb, [(box[0], box[2]), (box[1], box[2]), (box[0], box[3]), (box[1], box[3])], value, repaired != 0)
            {
                IsPoint = OGR_G_GetDimension(geometry) == 0,
            };
        }
        finally
        {
            OGR_G_DestroyGeometry(geometry);
        }
    }

    private static Field[] Fields(nint layer)
    {
        nint definition = OGR_L_GetLayerDefn(layer);
        return
        [
            .. Enumerable.Range(0, OGR_FD_GetFieldCount(definition))
                .Select(index => OGR_FD_GetFieldDefn(definition, index))
                .Select(
                    field => new Field(Text((byte*)OGR_Fld_GetNameRef(field)), OGR_Fld_GetType(field))),
        ];
    }
}
