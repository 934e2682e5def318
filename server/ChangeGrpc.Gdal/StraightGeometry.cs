using System.Text;
using static ChangeGrpc.Gdal.Interop.VectorApi;

namespace ChangeGrpc.Gdal;

/// <summary>Any geometry as WKB of the simple kinds: flat, with closed rings, and with arcs cut into chords.</summary>
/// <remarks>Each method gives null for an empty geometry.</remarks>
public static unsafe class StraightGeometry
{
    private const int PolyhedralSurface = 15;

    /// <exception cref="FormatException">The text is not one geometry.</exception>
    public static byte[]? FromWkt(string wkt)
    {
        GdalLibrary.EnsureLoaded();
        fixed (byte* text = Encoding.UTF8.GetBytes(wkt + "\0"))
        {
            byte* rest = text;
            if (OGR_G_CreateFromWkt(&rest, 0, out nint geometry) != 0)
            {
                throw new FormatException();
            }

            byte[]? wkb = Take(geometry);
            return *rest == 0 ? wkb : throw new FormatException();
        }
    }

    /// <exception cref="FormatException">The bytes are not a geometry.</exception>
    public static byte[]? FromWkb(ReadOnlySpan<byte> wkb)
    {
        GdalLibrary.EnsureLoaded();
        return OGR_G_CreateFromWkb(wkb, 0, out nint geometry, wkb.Length) == 0
            ? Take(geometry)
            : throw new FormatException();
    }

    /// <summary>Converts one of GDAL's geometries, and destroys it.</summary>
    internal static byte[]? Take(nint geometry)
    {
        try
        {
            if (geometry == 0 || OGR_G_IsEmpty(geometry) != 0)
            {
                return null;
            }

            OGR_G_FlattenTo2D(geometry);
            if (OGR_G_HasCurveGeometry(geometry, 0) != 0)
            {
                // GDAL's own step, so that the result is that of ogr2ogr's CONVERT_TO_LINEAR.
                nint curved = geometry;
                geometry = OGR_G_GetLinearGeometry(curved, 0, 0);
                OGR_G_DestroyGeometry(curved);
            }
            else if (OGR_G_GetGeometryType(geometry) >= PolyhedralSurface)
            {
                geometry = OGR_G_ForceToMultiPolygon(geometry);
            }

            if (geometry == 0)
            {
                return null;
            }

            OGR_G_CloseRings(geometry);
            byte[] wkb = new byte[OGR_G_WkbSize(geometry)];
            return OGR_G_ExportToWkb(geometry, 1, wkb) == 0 ? wkb : null;
        }
        finally
        {
            OGR_G_DestroyGeometry(geometry);
        }
    }
}
