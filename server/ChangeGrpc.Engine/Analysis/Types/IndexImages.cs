using ChangeGrpc.Engine.Analysis.Textures;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Types;

/// <summary>The indices of one date or two, written at a working resolution.</summary>
/// <param name="Factor">How many of the scene's pixels a working pixel is wide.</param>
/// <param name="Metres">The size of a working pixel.</param>
/// <param name="Grey">The brightnesses that MBI's grey levels span.</param>
internal sealed record IndexImages(
    IReadOnlyList<RasterSource> Dates, int Factor, double Metres, GreyScale Grey, BuildingIndex Buildings)
{
    private const int LongestLine = 1001;

    /// <summary>What gave each date's indices.</summary>
    public IReadOnlyList<IndexTask> Tasks { get; private init; } = [];

    /// <summary>For one image, at its own resolution unless another is set, as one of the run's outputs.</summary>
    public static IndexImages Of(RasterSource image, double metres, IndexSettings settings, string output, Run run)
    {
        LinearMap[] unchanged = [.. image.Names.Select(_ => new LinearMap(0, 1))];
        return Compute([(image, unchanged)], metres, usualResolution: 0, settings, output, run);
    }

    /// <summary>For a pair, in the earlier date's units.</summary>
    public static IndexImages Of(PairSurvey survey, double metres, IndexSettings settings, Run run)
    {
        run.Ignores.Unless(
            settings.HasBuildingThreshold,
            "it only divides MBI by a constant, and the threshold that is found follows that",
            "scales");
        (RasterSource, LinearMap[])[] dates =
        [
            (survey.Pair.Before, survey.InEarlierUnits(isLater: false)),
            (survey.Pair.After, survey.InEarlierUnits(isLater: true)),
        ];
        return Compute(dates, metres, IndexBands.PapersPixel, settings, output: null, run);
    }

    private static IndexImages Compute(
        (RasterSource Image, LinearMap[] Maps)[] dates,
        double metres,
        double usualResolution,
        IndexSettings settings,
        string? output,
        Run run)
    {
        int FactorFor(double wanted) => (int)Math.Clamp(Math.Floor(wanted / metres + 0.01), 1, 256);
        int factor = FactorFor(settings.HasResolution ? settings.Resolution : usualResolution);
        run.Ignores.Unless(
            factor > 1 || FactorFor(usualResolution) > 1,
            $"it is less than two of the image's pixels of {metres:G3} m",
            "resolution");

        // Roles are the earlier date's: the later one's bands are in its order, and may have no names.
        var earlier = dates[0].Image;
        var buildings = Lines(settings, metres * factor, earlier.Grid.Coarse(factor).Size);
        var reflectance = IndexBands.Reflectance(earlier, settings);
        IndexTask[] tasks = [.. dates.Select(date => new IndexTask(
            WorkingRasters.Coarse(date.Image.WithRolesOf(earlier.Bands), factor, run),
            reflectance is null ? date.Maps : [.. date.Maps.Zip(reflectance, (first, second) => first.Then(second))],
            reflectance is not null,
            default,
            buildings))];
        IndexBands.WarnOfIgnored(tasks[0].Names, settings, run);

        var grey = GreyRange(tasks, settings, run);
        RasterSource Write(IndexTask task) => WorkingRasters.Stack(
            task with { Grey = grey }, WorkingRasters.Named(task.Image, task.Names), run, output, buildings.Halo);
        return new IndexImages([.. tasks.Select(Write)], factor, metres * factor, grey, buildings)
        {
            Tasks = [.. tasks.Select(task => task with { Grey = grey })],
        };
    }

    private static BuildingIndex Lines(IndexSettings settings, double metres, Size scene)
    {
        double Odd(double length) => Math.Floor(length / metres / 2 + 0.01) * 2 + 1;
        (double shortest, double longest) =
            (Odd(settings.Shortest), Math.Max(Odd(settings.Longest), Odd(settings.Shortest) + 2));
        if (settings.Shortest >= settings.Longest || longest > LongestLine)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption,
                $"longest must be more than shortest, and at most {LongestLine} px; "
                + $"it is {longest} px of {metres:G3} m. Set a coarser resolution.",
                "index_settings.longest");
        }

        return new BuildingIndex(
            (int)shortest, (int)longest, settings.Scales, Math.Min((int)longest, Math.Max(scene.Width, scene.Height)));
    }

    private static GreyScale GreyRange(IndexTask[] tasks, IndexSettings settings, Run run)
    {
        float[] brightness =
            [.. tasks.SelectMany(task => SceneSample.OfPlane(new BrightnessTask(task), task.Image.Grid.Size, run))];
        return brightness.Length > 0
            ? TextureCatalog.GreyRange(settings.Range, brightness)
            : throw new InvalidInputException(Reasons.NoData, $"{tasks[0].Image} is all nodata.");
    }

    private sealed record BrightnessTask(IndexTask Indices) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            using var bands = Indices.Read(window, context);
            return new BandStack([Indices.Brightness(bands)]);
        }
    }
}
