using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>
/// Makes one source of several files: those side by side are a mosaic, those on the same ground bands.
/// </summary>
internal static class Sheets
{
    /// <summary>Of the ground that either covers. Photographs of one flight line share 0.43 of it.</summary>
    private const double SameGround = 0.6;

    /// <param name="finestLeads">Whether the finest band gives the grid. Otherwise the first file does.</param>
    /// <returns>The source, and in words what the files were taken for.</returns>
    public static (RasterSource Image, string Form) Join(IReadOnlyList<RasterSource> files, bool finestLeads, Run run)
    {
        RasterSource[] parts = [.. files.Select(file => file.Bands is [{ Role: null } band] ? file with
        {
            Bands = [band with { Description = Path.GetFileNameWithoutExtension(file.File.Name) }],
        } : file)];
        var grounds = Grounds(parts);
        RasterSource Stack(int[] ground)
        {
            // The name of a sheet is no name for its band.
            RasterSource[] bands = ground is [int only] ? [files[only]] : [.. ground.Select(file => parts[file])];
            return BandUnion.Of(bands, finestLeads ? Finest(bands) : bands[0], run);
        }

        string form = (grounds.Count, grounds[0].Length) switch
        {
            (1, 1) => Words.OneRaster,
            (1, int count) => $"{count:N0} files on the same ground, taken as bands",
            (int count, 1) => $"a mosaic of {count:N0} sheets",
            var (count, each) => $"a mosaic of {count:N0} sheets with {each} files of bands each",
        };
        return (SideBySide([.. grounds.Select(Stack)], run), form);
    }

    public static RasterSource SideBySide(RasterSource[] sheets, Run run)
    {
        if (Array.Find(sheets, sheet => sheet.Bands.Count != sheets[0].Bands.Count) is { } odd)
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"{sheets[0]} and {odd} lie side by side, but have {sheets[0].Bands.Count} and {odd.Bands.Count} "
                + "bands. Choose the sheets that belong together with a pattern, such as 'dop_*.tif'.");
        }

        return Mosaic.Of(sheets, Finest(sheets), run);
    }

    public static RasterSource Finest(IReadOnlyList<RasterSource> sources) =>
        sources.Where(source => source.Grid.Crs == sources[0].Grid.Crs)
            .MinBy(source => (float)Math.Abs(source.Grid.Placement.Determinant))!;

    /// <summary>Those that the area of interest touches; all if it touches none, which is refused later.</summary>
    public static RasterSource[] Touched(RasterSource[] sheets, ImageOptions options)
    {
        if (options.Area is null || sheets.Length == 1 || sheets[0].Grid.Transform is null)
        {
            return sheets;
        }

        var leader = Finest(sheets);
        Rectangle[] places = [.. sheets.Select(sheet => Mosaic.PlaceOf(sheet, leader))];
        var whole = places.Aggregate(Rectangle.Union);
        if (options.Window(leader.Grid.Crop(whole)) is not { } window)
        {
            return sheets;
        }

        window.Offset(whole.Location);
        return sheets.Where((_, sheet) => places[sheet].IntersectsWith(window)).ToArray() is [_, ..] some
            ? some
            : sheets;
    }

    /// <summary>The places of the files in the list, gathered by the ground that they cover.</summary>
    private static List<int[]> Grounds(RasterSource[] files)
    {
        string?[] roles = [.. files.SelectMany(file => file.Bands).Select(band => BandRoles.FromName(band.Name))];
        if (files.Any(file => file.Grid.Transform is null)
            || (!roles.Any(role => role is null or BandRoles.Other) && roles.Distinct().Count() == roles.Length))
        {
            return [[.. Enumerable.Range(0, files.Length)]];
        }

        static double Area(Rectangle place) => (double)place.Width * place.Height;
        List<(Rectangle Place, List<int> Files)> grounds = [];
        foreach (var (index, file) in files.Index())
        {
            var place = Mosaic.PlaceOf(file, files[0]);
            int same = grounds.FindIndex(ground => Area(Rectangle.Intersect(ground.Place, place)) is > 0 and var shared
                && shared >= SameGround * (Area(ground.Place) + Area(place) - shared));
            if (same < 0)
            {
                grounds.Add((place, []));
            }

            grounds[same < 0 ? ^1 : same].Files.Add(index);
        }

        // A sheet that came twice, or a clipped one within its neighbour's frame, is still a sheet.
        return grounds.Any(ground => ground.Files.Count != grounds[0].Files.Count)
            && grounds.Any(ground => ground.Files.Count == 1)
            && files.All(file => file.Bands.Count > 1)
            ? [.. files.Select((_, index) => new[] { index })]
            : [.. grounds.Select(ground => ground.Files.ToArray())];
    }
}
