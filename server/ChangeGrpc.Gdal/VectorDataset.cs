using System.Runtime.InteropServices;
using ChangeGrpc.Gdal.Interop;
using static ChangeGrpc.Gdal.Interop.VectorApi;

namespace ChangeGrpc.Gdal;

/// <summary>Some of OGR's field types.</summary>
public enum FieldKind
{
    Whole32 = 0,
    Real = 2,
    Text = 4,
    Whole64 = 12,
}

public sealed record Field(string Name, FieldKind Kind);

public sealed record LayerInfo(string Name, IReadOnlyList<Field> Fields);

/// <summary>A vector file that is open for reading. It serves one thread at a time.</summary>
public sealed class VectorDataset : IDisposable
{
    internal const int NoGeometry = 100;

    private VectorDataset(DatasetHandle handle) => Handle = handle;

    /// <summary>The layers that have geometry.</summary>
    public IReadOnlyList<LayerInfo> Layers =>
    [
        .. Enumerable.Range(0, GDALDatasetGetLayerCount(Handle))
            .Select(index => GDALDatasetGetLayer(Handle, index))
            .Where(layer => OGR_L_GetGeomType(layer) != NoGeometry)
            .Select(layer => new LayerInfo(Marshal.PtrToStringUTF8(OGR_L_GetName(layer))!, Fields(layer))),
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

    public void Dispose() => Handle.Dispose();

    private static Field[] Fields(nint layer)
    {
        nint definition = OGR_L_GetLayerDefn(layer);
        return
        [
            .. Enumerable.Range(0, OGR_FD_GetFieldCount(definition))
                .Select(index => OGR_FD_GetFieldDefn(definition, index))
                .Select(
                    field => new Field(Marshal.PtrToStringUTF8(OGR_Fld_GetNameRef(field))!, OGR_Fld_GetType(field))),
        ];
    }
}
