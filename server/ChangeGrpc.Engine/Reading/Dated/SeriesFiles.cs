using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Dated;

/// <summary>Completes a list of dated files from what lies around them, which a server cannot see.</summary>
/// <remarks>The Python client keeps the same rules, in <c>core/series_files.py</c>.</remarks>
public static class SeriesFiles
{
    /// <summary>Adds the masks beside each image, and calls a file that has no date by its folder too.</summary>
    public static void Complete(IList<InputFile> files)
    {
        HashSet<string> known = [.. files.Select(file => Path.GetFullPath(file.Path))];
        var folders = known.Where(path => File.Exists(path) && SheetNames.IsRaster(path))
            .GroupBy(path => Path.GetDirectoryName(path)!, Path.GetFileNameWithoutExtension)
            .ToArray();
        var masks =
            from folder in folders
            let stems = folder.ToHashSet()
            from path in Directory.EnumerateFiles(folder.Key).Order(StringComparer.Ordinal)
            where SheetNames.IsRaster(path) && stems.Contains(DatedName.Masked(Path.GetFileNameWithoutExtension(path)))
            select path;
        foreach (string mask in masks.Where(known.Add))
        {
            files.Add(new InputFile { Path = mask });
        }

        foreach (var file in files.Where(file => File.Exists(file.Path) && SheetNames.IsRaster(file.Path)))
        {
            var place = new FileInfo(file.Path);
            if (DatedName.Of(place.Name).Day is null && DatedName.Of(place.Directory!.Name).Day is not null)
            {
                file.Name = $"{place.Directory.Name}/{place.Name}";
            }
        }
    }
}
