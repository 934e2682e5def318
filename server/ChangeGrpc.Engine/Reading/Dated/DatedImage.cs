using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Dated;

/// <summary>One date of a series, with all that was delivered for it.</summary>
internal sealed record DatedImage(DateOnly Day, IReadOnlyList<DatedPart> Parts, IReadOnlyList<DatedPart> Masks)
{
    public string Name => Parts[0].Name;

    /// <summary>The dates that some parts make, from the earliest.</summary>
    /// <param name="days">The user's date for each file that is no mask; may be empty.</param>
    public static DatedImage[] Gather(List<DatedPart> parts, IReadOnlyList<DateOnly> days, Run run)
    {
        parts = days.Count > 0 ? Redated(parts, days) : parts;
        if (parts.TrueForAll(part => part.Dating.Day is null))
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"'{parts[0].Name}' has no date in its name or in those of its bands. Name the files like "
                + "2024-06-29.tif, or give --dates.",
                "images");
        }

        void Tell(string code, IEnumerable<DatedPart> some, string what)
        {
            if (some.ToArray() is [var first, .. var more])
            {
                string others =
                    more.Length > 0 ? $" The same holds for {Words.Count(more.Length, "other file")}." : "";
                run.Warn(code, $"'{first.Name}' {what}.{others}");
            }
        }

        var dates = parts.Where(part => part.Dating.Day is not null).GroupBy(part => part.Dating.Day!.Value).ToArray();
        Tell("UNDATED", parts.Where(part => part.Dating.Day is null), "has no date in its name, and was left out");
        Tell(
            "DATE_ASSUMED",
            parts.Where(part => part.Dating.IsVague),
            "is named by a year or a month alone, whose first day stands for it. Give --dates to say more");
        Tell(
            "MASK_WITHOUT_IMAGE",
            dates.Where(date => date.All(part => part.Dating.IsMask)).SelectMany(date => date),
            "is named like a mask, but no image has its date");
        return
        [
            .. from date in dates
               let sorted = date.ToLookup(part => part.Dating.IsMask)
               where sorted[false].Any()
               orderby date.Key
               select new DatedImage(date.Key, [.. sorted[false]], [.. sorted[true]]),
        ];
    }

    /// <summary>With the roles of its bands, in their declared units, and without its collar and its clouds.</summary>
    public RasterSource Open(ImageOptions options, MaskKind kind, Run run)
    {
        OpenedImage[] opened = [.. Parts.Select(part => part.Open())];
        var image = Imagery.Interpret(Joined(opened, run) with { Date = Day }, options, run);
        return options.KeepClouds ? image : Masks.Aggregate(image, (masked, mask) =>
            GivenMasks.Apply(masked, mask.Open().Source, kind, run));
    }

    private static List<DatedPart> Redated(List<DatedPart> parts, IReadOnlyList<DateOnly> days)
    {
        var images = parts.Where(part => !part.Dating.IsMask).GroupBy(part => part.Input).ToArray();
        if (images.Length != days.Count)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                $"dates has {Words.Count(days.Count, "day")}, but {Words.Count(images.Length, "image")} "
                + $"{(images.Length == 1 ? "is" : "are")} given. Name each image, in the order of the dates.",
                "preparation.dates");
        }

        DateOnly? DayOf(DatedPart part) => images.Zip(days)
            .Where(image => image.First.Key == part.Input || image.First.Any(
                each => Path.GetFileNameWithoutExtension(each.Name)
                    == DatedName.Masked(Path.GetFileNameWithoutExtension(part.Name))))
            .Select(image => (DateOnly?)image.Second)
            .FirstOrDefault();
        return parts.ConvertAll(part => part with { Dating = new DatedName(DayOf(part), part.Dating.Rest) });
    }

    /// <summary>
    /// Scenes, and files that differ in their time of day alone, lie side by side or fill each other in.
    /// </summary>
    private OpenedImage Joined(OpenedImage[] opened, Run run)
    {
        if (opened is [var only])
        {
            return only;
        }

        if (Parts.Any(part => part.IsProduct) || Parts.DistinctBy(part => part.Dating.Rest).Count() == 1)
        {
            RasterSource[] alike =
                [.. opened.Select(each => each.Source)
                    .Where(each => each.Bands.Count == opened[0].Source.Bands.Count)];
            return opened[0] with { Source = Sheets.SideBySide(alike, run) };
        }

        // A band must have the same name at every date, and so one without the date.
        var files = opened.Zip(Parts, (each, part) => each.Source with
        {
            File = each.Source.File with { Name = $"{part.Dating.Rest}.tif" },
        });
        var (image, form) = Sheets.Join([.. files], finestLeads: true, run);
        return new OpenedImage(image with { File = image.File with { Name = Name } }, form);
    }
}
