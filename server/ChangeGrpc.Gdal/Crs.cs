using System.Runtime.InteropServices;
using ChangeGrpc.Gdal.Interop;
using static ChangeGrpc.Gdal.Interop.CrsApi;

namespace ChangeGrpc.Gdal;

/// <summary>A coordinate reference system, with easting or longitude first.</summary>
public sealed class Crs : IDisposable
{
    private const int TraditionalGisOrder = 0;

    private Crs(CrsHandle handle)
    {
        Handle = handle;
        OSRSetAxisMappingStrategy(handle, TraditionalGisOrder);
    }

    public string Name => Marshal.PtrToStringUTF8(OSRGetName(Handle)) ?? "unnamed";

    /// <summary>Whether it is a plane with no place on the Earth, such as a building site's.</summary>
    public bool IsLocal => OSRIsLocal(Handle) != 0;

    public bool IsGeographic => OSRIsGeographic(Handle) != 0;

    public double MetresPerUnit => OSRGetLinearUnits(Handle, 0);

    /// <summary>The length of the unit of its heights; null unless it is compound.</summary>
    public double? MetresPerHeightUnit =>
        OSRIsCompound(Handle) != 0 ? OSRGetTargetLinearUnits(Handle, "VERT_CS", 0) : null;

    /// <summary>The longitude of once round the globe, such as 360; null unless the coordinates are angles.</summary>
    public double? FullTurn =>
        OSRIsGeographic(Handle) != 0 ? Math.Round(Math.Tau / OSRGetAngularUnits(Handle, 0), 9) : null;

    internal CrsHandle Handle { get; }

    /// <param name="definition">
    /// WKT that GDAL gave, or an authority's code such as EPSG:4326; never a user's text.
    /// </param>
    public static Crs Parse(string definition)
    {
        GdalLibrary.EnsureLoaded();
        var handle = OSRNewSpatialReference(0);
        GdalException.Check(OSRSetFromUserInput(handle, definition));
        return new Crs(handle);
    }

    /// <summary>The WKT of the system in a .prj file; null if it names none, or names a file by a path.</summary>
    public static string? FromPrj(string text)
    {
        GdalLibrary.EnsureLoaded();
        using var crs = new Crs(OSRNewSpatialReference(0));
        return !string.IsNullOrWhiteSpace(text) && !CrsPaths.AreIn(text)
            && OSRImportFromESRI(crs.Handle, [.. text.Trim().ReplaceLineEndings("\n").Split('\n'), null]) == 0
            ? ToWkt(crs.Handle.DangerousGetHandle())
            : null;
    }

    /// <summary>The WKT of a system without its heights.</summary>
    public static string Horizontal(string wkt)
    {
        using var crs = Parse(wkt);
        return OSRIsCompound(crs.Handle) != 0 && OSRDemoteTo2D(crs.Handle, 0) == 0 ? crs.ToWkt() : wkt;
    }

    public bool IsSameAs(Crs other) => OSRIsSame(Handle, other.Handle) != 0;

    public string ToWkt() => ToWkt(Handle.DangerousGetHandle())!;

    /// <summary>The points in another system; NaN for those that have no place in it.</summary>
    /// <exception cref="GdalException">There is no way from one system to the other.</exception>
    public (double X, double Y)[] Transform(IReadOnlyList<(double X, double Y)> points, Crs target)
    {
        double[] x = [.. points.Select(point => point.X)];
        double[] y = [.. points.Select(point => point.Y)];
        int[] succeeded = new int[points.Count];
        nint transformation = GdalException.NotNull(OCTNewCoordinateTransformation(Handle, target.Handle));
        _ = OCTTransformEx(transformation, points.Count, x, y, 0, succeeded);
        OCTDestroyCoordinateTransformation(transformation);
        return [.. succeeded.Select((placed, i) => placed != 0 ? (x[i], y[i]) : (double.NaN, double.NaN))];
    }

    /// <summary>The points on the system's own ellipsoid, in metres from its centre.</summary>
    public (double X, double Y, double Z)[] OnEllipsoid(IReadOnlyList<(double X, double Y)> points)
    {
        var handle = OSRCloneGeogCS(Handle);
        using var geographic = new Crs(handle.IsInvalid ? throw GdalException.Last() : handle);
        double radians = OSRGetAngularUnits(handle, 0);
        double major = OSRGetSemiMajor(handle, 0);
        double flatness = Math.Pow(OSRGetSemiMinor(handle, 0) / major, 2);
        return [.. Transform(points, geographic).Select(point =>
        {
            var (longitude, latitude) = (Math.SinCos(point.X * radians), Math.SinCos(point.Y * radians));
            double normal = major / Math.Sqrt(1 - (1 - flatness) * latitude.Sin * latitude.Sin);
            double fromAxis = normal * latitude.Cos;
            return (fromAxis * longitude.Cos, fromAxis * longitude.Sin, normal * flatness * latitude.Sin);
        })];
    }

    public void Dispose() => Handle.Dispose();

    internal static string? ToWkt(nint crs)
    {
        if (crs == 0 || OSRExportToWktEx(crs, out nint wkt, ["FORMAT=WKT2_2018", null]) != 0)
        {
            return null;
        }

        string? text = Marshal.PtrToStringUTF8(wkt);
        Cpl.VSIFree(wkt);
        return text;
    }
}
