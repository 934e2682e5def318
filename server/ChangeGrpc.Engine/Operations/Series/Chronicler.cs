using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Dated;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Registration;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Series;

/// <summary>Makes the history of a series: lays each date on one grid, registers it and masks its clouds.</summary>
/// <remarks>
/// A date is prepared against the reference alone, and as the history keeps that. So a history to which dates are
/// added later is the same as one made at once.
/// </remarks>
/// <param name="dates">Those that no earlier history has, from the earliest.</param>
internal sealed class Chronicler(DatedImage[] dates, SeriesPreparation settings, ImageOptions options, Run run)
{
    /// <summary>The first date that sees this share of the grid is the reference.</summary>
    private const double ClearEnough = 0.8;

    /// <summary>If none of so many does, the clearest is, as soon as one sees a part of it.</summary>
    private const int Candidates = 10;

    private const double Partly = 0.3;

    /// <summary>
    /// In pixels: a greater shift needs several windows that agree, as one in many dates matches by chance.
    /// </summary>
    private const double SlightShift = 2;

    private static readonly Stage Choosing = new("Choosing a reference date", 10);
    private static readonly Stage Copying = new("Copying the history", 10);
    private static readonly Stage Preparing = new("Preparing", 10);

    /// <summary>The dates that were opened to choose the reference, with what that warned of.</summary>
    private readonly Dictionary<DatedImage, (RasterSource Image, List<Warning> Notes)> opened = [];

    public IEnumerable<Stage> Stages => [Choosing, Copying, .. dates.Select(_ => Preparing)];

    /// <param name="earlier">Null to begin anew.</param>
    public History Write(History? earlier)
    {
        earlier ??= Begin();
        var rest = Array.FindAll(dates, date => $"{date.Day:O}" != earlier.Index.Reference);
        var reference =
            earlier.Source(earlier.Index.Looks.Select(look => look.Date).ToList().IndexOf(earlier.Index.Reference));
        using var writer = new HistoryWriter(
            run.Outputs.PathOf(History.FileName),
            earlier.Grid,
            earlier.Index,
            earlier.Index.Looks.Select(look => look.Date).Concat(rest.Select(date => $"{date.Day:O}")),
            run);
        run.Begin(Copying);
        writer.Copy(earlier);
        foreach (var date in rest)
        {
            run.Begin(Preparing, $"{date.Day:O}");
            run.Passing(() => Add(date, earlier.Index, writer, (image, look) => Lay(image, reference, look)));
        }

        return writer.Finish();
    }

    /// <summary>A history of the reference alone.</summary>
    private History Begin()
    {
        run.Begin(Choosing);
        var grid = Open(dates[0]).Image.Grid;
        (DatedImage Date, RasterSource Image, double Share)? best = null;
        bool IsSettled(int tried) => best?.Share >= (tried < Candidates ? ClearEnough : Partly);
        for (int tried = 0; tried < dates.Length && !IsSettled(tried); tried++)
        {
            if (run.Quietly([], () => Candidate(tried, grid)) is { } image && ClearShare(image) is var share
                && !(share <= best?.Share))
            {
                best = (dates[tried], image, share);
            }
        }

        var (date, laid, _) = best is { Share: > 0 } found ? found : throw new InvalidInputException(
            Reasons.NoData, "No date has a clear look at the ground: all are nodata or cloud.", "images");
        var index = LookBands.Choose(Open(date).Image, run);
        index.Reference = $"{date.Day:O}";
        using var writer = new HistoryWriter(run.Outputs.ScratchPath(".tif"), grid, index, [index.Reference], run);
        Add(date, index, writer, (_, _) => LookBands.Of(laid, index));
        return writer.Finish();
    }

    /// <summary>
    /// A date on the grid, without the clouds that the next one shows it to have; null if it is of no use.
    /// </summary>
    private RasterSource? Candidate(int place, RasterGrid grid)
    {
        RasterSource? OnGrid(DatedImage date) => Open(date).Image is var image && Meets(Open(dates[0]).Image, image)
            && (grid.Transform is not null || image.Grid.Size == grid.Size)
            ? Alignment.Onto(grid, image, Resampling.Bilinear, run, quietly: true)
            : null;
        var own = OnGrid(dates[place]);
        return own is { Masks: [] } && OnGrid(dates[(place + 1) % dates.Length]) is { } next
            && next.Names.SequenceEqual(own.Names)
            ? Screened(own, next)
            : own;
    }

    private (RasterSource Image, List<Warning> Notes) Open(DatedImage date)
    {
        List<Warning> notes = [];
        return opened.TryGetValue(date, out var known)
            ? known
            : opened[date] = (run.Quietly(notes, () => date.Open(options, settings.MaskKind, run)), notes);
    }

    private HistoryLook Add(
        DatedImage date, SeriesHistory index, HistoryWriter writer, Func<RasterSource, HistoryLook, RasterSource?> lay)
    {
        var (image, notes) = Open(date);
        var look = new HistoryLook
        {
            Date = $"{date.Day:O}",
            Name = date.Name,
            IsScaled = image.Bands.All(band => band.Declared is not null),
        };
        var laid = run.Quietly(notes, () => lay(LookBands.Of(image, index), look));
        look.Warnings.AddRange(notes.DistinctBy(note => note.Code));
        writer.Add(look, laid);
        opened.Remove(date);
        return look;
    }

    /// <summary>
    /// A date on the reference's grid, in register and without its clouds; null if it sees none of it.
    /// </summary>
    private RasterSource? Lay(RasterSource image, RasterSource reference, HistoryLook look)
    {
        if (!Meets(reference, image))
        {
            run.Warn("OUTSIDE_GRID", $"{image} lies outside the earliest image, and was left out.");
            return null;
        }

        bool fits =
            reference.Grid.Transform is not null || reference.Grid.Size == image.Grid.Size || !settings.Register;
        var laid = fits ? OnGrid(image, reference) : image;
        ShiftField? field = null;
        if (settings.Register && ClearShare(laid) is > 0 and var share)
        {
            var rough =
                (fits && share < ClearEnough ? null : new RoughSearch(reference, laid, run).Find()) ?? RoughFit.None;
            laid = rough.Moves ? rough.Lay(reference.Grid, image, Resampling.Bilinear, run) : laid;
            (field, look.Registration) = Measure(reference, laid, rough);
        }

        // Moving a date makes its masks part of its pixels, so clouds are looked for first.
        var clear = Screened(laid.Grid == reference.Grid ? laid : OnGrid(image, reference), reference);
        return clear is null || field is null ? clear : Coregistration.Move(clear, field);
    }

    /// <summary>A date that cannot be checked is no cause for a warning, as clouds and snow leave many such.</summary>
    private (ShiftField?, Registration?) Measure(RasterSource reference, RasterSource date, RoughFit rough)
    {
        var measured = run.Quietly([], new Coregistration(reference, date, run) { Rough = rough }.Measure);
        return rough.Moves
            || measured.Registration is { Windows: >= TiePoints.BeyondChance } or { Misfit: < SlightShift }
            ? measured
            : default;
    }

    private RasterSource OnGrid(RasterSource image, RasterSource reference)
    {
        Alignment.Overlap(reference, image, run);
        return Alignment.Onto(reference.Grid, image, Resampling.Bilinear, run);
    }

    private static bool Meets(RasterSource one, RasterSource other) =>
        one.Grid.Transform is null || other.Grid.Transform is null
        || Footprints.Offset(one.Grid, other.Grid) == Point.Empty
        || Footprints.Overlap(one.Grid, other.Grid) is { Width: > 0, Height: > 0 };

    /// <summary>Null if the date is all cloud.</summary>
    private RasterSource? Screened(RasterSource date, RasterSource other)
    {
        if (settings.KeepClouds || other.IsRadar)
        {
            return date;
        }

        List<Warning> notes = [];
        var clear = run.Quietly(notes, () => CloudScreening.Apply(date, other, run));
        bool isOvercast = notes.Exists(note => note.Code == CloudScreening.Overcast);
        if (notes.Count > 0)
        {
            run.Warn(
                isOvercast ? CloudScreening.Overcast : notes[0].Code,
                isOvercast ? $"{date} seems to be all cloud, and was left out."
                    : $"Clouds were found in {date}, and were left out. Pass --keep-clouds to keep them.");
        }

        return isOvercast ? null : clear;
    }

    private double ClearShare(RasterSource image)
    {
        const int Side = 64, Glances = 32;
        (long clear, long all) = (0, 0);
        var glances = new Tiling(image.Grid.Bounds, Side).Scattered().Take(Glances);
        foreach (var glance in run.Map(new ReadTask([image]), glances))
        {
            all += glance[0].Span.Length;
            clear += glance[0].Span.Length - glance[0].Span.Count(float.NaN);
        }

        return (double)clear / all;
    }
}
