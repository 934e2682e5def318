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

    private readonly DatasetHandle handle;

    private VectorDataset(DatasetHandle handle)
    {
        this.handle = handle;
        IsKml = Text((byte*)RasterApi.GDALGetDescription(RasterApi.GDALGetDatasetDriver(handle))) is "LIBKML" or "KML";
        Layers = [.. Enumerable.Range(0, GDALDatasetGetLayerCount(handle)).Select(Describe)];
    }

    public IReadOnlyList<LayerInfo> Layers { get; }

    /// <summary>Whether its layers are the folders of a KML file.</summary>
    public bool IsKml { get; }

    public static VectorDataset Open(DataFile file) => new(file.Open(OpenFlags.Vector));

    /// <summary>Opens a file in a local ZIP archive, with one of some drivers.</summary>
    public static VectorDataset OpenZipped(string archive, string entry, IEnumerable<string> drivers)
    {
        GdalLibrary.EnsureLoaded();
        Cpl.CPLErrorReset();
        string path = $"{Within(archive)}/{entry}";
        return new(
            RasterApi.GDALOpenEx(path, OpenFlags.Vector | OpenFlags.VerboseError, [.. drivers, null], null, null)
                .OrThrow());
    }

    /// <summary>The entries of a local ZIP archive, as GDAL spells them.</summary>
    public static List<string> ListZipped(string archive)
    {
        GdalLibrary.EnsureLoaded();
        return Cpl.TakeStrings(VSIReadDirRecursive(Within(archive)));
    }

    /// <summary>The WKT of a layer's coordinate system; null if it is unknown.</summary>
    public string? CrsOf(LayerInfo layer) =>
        // A GeoPackage has to name a system, so it has two that stand for none.
        Crs.ToWkt(OGR_L_GetSpatialRef(HandleOf(layer))) is { } wkt
            && !wkt.Contains("Undefined", StringComparison.OrdinalIgnoreCase)
            ? wkt
            : null;

    public bool IsEmpty(LayerInfo layer)
    {
        OGR_L_ResetReading(HandleOf(layer));
        Cpl.CPLErrorReset();
        nint first = OGR_L_GetNextFeature(HandleOf(layer));
        if (first == 0)
        {
            GdalException.ThrowIfReported();
            return true;
        }

        OGR_F_Destroy(first);
        return false;
    }

    /// <summary>Every feature of a layer, in the layer's own coordinates.</summary>
    /// <param name="field">The place of the field to read, if any.</param>
    public List<VectorFeature> Read(LayerInfo layer, int? field)
    {
        List<VectorFeature> features = [];
        Visit(layer, feature => features.Add(new VectorFeature(
            StraightGeometry.Take(OGR_F_StealGeometry(feature)),
            field is { } index ? Value(feature, index, layer) : null)));
        return features;
    }

    /// <summary>All the fields of every feature, as text.</summary>
    public List<string[]> Cells(LayerInfo layer)
    {
        List<string[]> rows = [];
        Visit(layer, feature => rows.Add([.. layer.Fields.Select((_, index) => Value(feature, index, layer) ?? "")]));
        return rows;
    }

    public void Dispose() => handle.Dispose();

    internal nint HandleOf(LayerInfo layer) => GDALDatasetGetLayer(handle, layer.Index);

    /// <summary>Lends each feature of a layer in turn.</summary>
    internal void Visit(LayerInfo layer, Action<nint> use)
    {
        nint source = HandleOf(layer);
        OGR_L_ResetReading(source);
        Cpl.CPLErrorReset();
        while (OGR_L_GetNextFeature(source) is not 0 and var feature)
        {
            try
            {
                // One bad shape is only a feature without geometry. That a Shapefile ends early, GDAL tells in words.
                GdalException.Check(Text((byte*)Cpl.CPLGetLastErrorMsg()).Contains("fread") ? 1 : 0);
                if (IsKml)
                {
                    RingsToLines(feature);
                }

                use(feature);
            }
            finally
            {
                OGR_F_Destroy(feature);
            }

            Cpl.CPLErrorReset();
        }

        GdalException.ThrowIfReported();
    }

    /// <summary>KML allows a ring that is in no polygon, which WKB has no way to say.</summary>
    private static void RingsToLines(nint feature)
    {
        nint geometry = OGR_F_GetGeometryRef(feature);
        if (geometry == 0
            || Text(OGR_G_GetGeometryName(geometry))
                is not ("LINEARRING" or "MULTILINESTRING" or "GEOMETRYCOLLECTION"))
        {
            return;
        }

        GdalException.Check(OGR_G_ExportToWkt(geometry, out byte* own));
        string wkt = Text(own).Replace("LINEARRING", "LINESTRING");
        Cpl.VSIFree((nint)own);
        fixed (byte* text = Encoding.UTF8.GetBytes(wkt + "\0"))
        {
            byte* rest = text;
            GdalException.Check(OGR_G_CreateFromWkt(&rest, 0, out nint lines));
            GdalException.Check(OGR_F_SetGeometryDirectly(feature, lines));
        }
    }

    private static string Within(string archive) => $"/vsizip/{Path.GetFullPath(archive)}";

    /// <summary>
    /// Text that is not UTF-8 comes from a Shapefile that names no code page, and is mostly Latin-1.
    /// </summary>
    private static string Text(byte* text) =>
        MemoryMarshal.CreateReadOnlySpanFromNullTerminated(text) is var bytes && Utf8.IsValid(bytes)
            ? Encoding.UTF8.GetString(bytes)
            : Encoding.Latin1.GetString(bytes);

    /// <summary>A real number is spelled alike in every format, whatever width its field declares.</summary>
    private static string? Value(nint feature, int index, LayerInfo layer) =>
        OGR_F_IsFieldSetAndNotNull(feature, index) == 0 ? null
        : layer.Fields[index].Kind == FieldKind.Real ? $"{OGR_F_GetFieldAsDouble(feature, index):G15}"
        : Text(OGR_F_GetFieldAsString(feature, index));

    private LayerInfo Describe(int index)
    {
        nint layer = GDALDatasetGetLayer(handle, index);
        nint definition = OGR_L_GetLayerDefn(layer);
        string name = Text((byte*)OGR_L_GetName(layer));
        return new LayerInfo(
            index,
            name.StartsWith(VectorBundle.Prefix, StringComparison.Ordinal)
                && RasterApi.GDALGetMetadataItem(layer, "DESCRIPTION", "") is not 0 and var own
                ? Text((byte*)own)
                : name,
            [
                .. Enumerable.Range(0, OGR_FD_GetFieldCount(definition))
                    .Select(place => OGR_FD_GetFieldDefn(definition, place))
                    .Select(field => new Field(Text((byte*)OGR_Fld_GetNameRef(field)), OGR_Fld_GetType(field))),
            ],
            OGR_L_GetGeomType(layer) != NoGeometry,
            IsKml || name.StartsWith(VectorBundle.PartPrefix, StringComparison.Ordinal));
    }
}
