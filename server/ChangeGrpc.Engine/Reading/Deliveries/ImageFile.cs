using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using ChangeGrpc.Gdal;

namespace ChangeGrpc.Engine.Reading.Deliveries;

/// <summary>A raster file, and the side-cars that place it where GDAL does not read them.</summary>
/// <remarks>GDAL reads no .prj beside a TIFF, PNG or JPEG, and no side-car at all of an untrusted file.</remarks>
/// <param name="Beside">Gives the text of the file that has another ending, or null.</param>
internal sealed partial record ImageFile(DataFile File, Func<string, string?> Beside)
{
    private const int LargestSideCar = 1 << 20;

    /// <summary>A file on its own. Only a trusted one has neighbours.</summary>
    public static ImageFile Of(DataFile file) => new(file, ending => Spellings(file.Path, ending)
        .Where(path => file.Trusted && new FileInfo(path) is { Exists: true, Length: < LargestSideCar })
        .Select(System.IO.File.ReadAllText)
        .FirstOrDefault());

    /// <summary>The names that a side-car may have: its ending after the raster's own, or in its place.</summary>
    public static IEnumerable<string> Spellings(string name, string ending) =>
        from stem in (string[])[name[..^Path.GetExtension(name).Length], name]
        from spelling in (string[])[ending.ToLowerInvariant(), ending.ToUpperInvariant()]
        select stem + spelling;

    /// <summary>The grid that GDAL found, with what it lacks and a side-car has.</summary>
    public RasterGrid Place(RasterGrid grid)
    {
        if (grid.Crs is not null)
        {
            return grid;
        }

        string notes = Beside(".aux.xml") ?? "";
        var transform = grid.Transform ?? (File.Trusted ? null : NotedTransform(notes) ?? WorldFile());
        string? system = NotedSystem().Match(notes) is { Success: true } noted
            ? WebUtility.HtmlDecode(noted.Groups[1].Value)
            : Beside(".prj");
        return transform is { } found && double.IsNormal(found.Determinant) && double.IsFinite(found.X + found.Y)
            ? grid with { Transform = found, Crs = system is null ? null : Crs.FromPrj(system) }
            : grid;
    }

    private static Affine? NotedTransform(string notes) =>
        Numbers(NotedGeoTransform().Match(notes).Groups[1].Value.Replace(',', ' '))
            is [var x, var a, var b, var y, var c, var d]
            ? new Affine(x, a, b, y, c, d)
            : null;

    /// <summary>A world file gives the centre of the first pixel, and may have decimal commas.</summary>
    private Affine? WorldFile()
    {
        string kind = Path.GetExtension(File.Name);
        string[] endings = kind.Length > 2 ? [$"{kind[..2]}{kind[^1]}w", $"{kind}w", ".wld"] : [".wld"];
        string text = endings.Select(Beside).FirstOrDefault(found => found is not null) ?? "";
        return Numbers(text.Replace(',', '.')) is [var a, var c, var b, var d, var x, var y, ..]
            ? new Affine(x, a, b, y, c, d).From(-0.5, -0.5)
            : null;
    }

    private static double[] Numbers(string text) =>
    [
        .. text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(word =>
            double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                ? value
                : double.NaN),
    ];

    [GeneratedRegex("<SRS[^<>]*>([^<]*)<")]
    private static partial Regex NotedSystem();

    [GeneratedRegex("<GeoTransform>([^<]*)<")]
    private static partial Regex NotedGeoTransform();
}
