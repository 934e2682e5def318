using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Outputs;
using ChangeGrpc.Engine.Pairs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Textures;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Thresholds;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Indices;

/// <summary>Turns one date's written indices into primitives.</summary>
/// <param name="Thresholds">Of the indices that are used, by name.</param>
internal sealed record PrimitiveTask(
    RasterSource Indices,
    IReadOnlyDictionary<string, double> Thresholds,
    PrimitiveRules Rules) : ITileTask<Plane<byte>>
{
    public Plane<byte> Run(Rectangle window, SourceReader reader)
    {
        using var indices = reader.Read(Indices, Rectangle.Inflate(window, Rules.Reach, Rules.Reach));
        Plane<byte>? Passing(params string[] names) => names.FirstOrDefault(Thresholds.ContainsKey) is { } name
            ? ChangeMask.Cut(indices[Indices.Place(name)], (float)Thresholds[name])
            : null;
        using var building = Passing("mbi")!;
        using var vegetation = Passing(PrimitiveFinder.VegetationIndices);
        using var water = Passing("ndwi");
        using var soil = Passing("ysi");
        using var primitives = Rules.Apply(building, vegetation, water, soil);
        return primitives.Crop(window);
    }
}

/// <summary>Computes the indices of one date or two, and fits one set of thresholds to them.</summary>
/// <param name="Factor">How many of the scene's pixels a working pixel is wide.</param>
internal sealed record PrimitiveFinder(IReadOnlyList<PrimitiveTask> Dates, int Factor, PrimitiveFit Fit)
{
    /// <summary>In metres: the paper's pixel.</summary>
    private const double UsualPixel = 2;

    private const int LongestLine = 1001;

    /// <summary>From the best.</summary>
    public static string[] VegetationIndices { get; } = ["evi", "ndvi", "exg"];

    public static IReadOnlyList<LegendEntry> Legend { get; } =
    [
        new(Primitive.Ground, Color.Black, "Ground"), new(Primitive.Building, Color.Red, "Building"),
        new(Primitive.Vegetation, Palette.Rgb(0x00C000), "Vegetation"),
        new(Primitive.Water, Palette.Rgb(0x0050FF), "Water"),
    ];

    /// <summary>The size of a pixel in metres, with a warning if it has to be assumed.</summary>
    public static double PixelSize(RasterSource image, GroundArea ground, IndexSettings settings, Run run)
    {
        if (!settings.HasPixelSize && ground.PixelMetres is null)
        {
            run.Warn(
                "PIXEL_SIZE_ASSUMED",
                $"{image} does not tell the size of its pixels, so {UsualPixel} m was assumed. Give --pixel-size.");
        }

        return settings.HasPixelSize ? settings.PixelSize : ground.PixelMetres ?? UsualPixel;
    }

    /// <summary>Refuses bands that nothing can be computed of, and says what is missing from others.</summary>
    public static void CheckBands(RasterSource image, IndexSettings settings, Run run)
    {
        if (image.Names.Count > 1 && !BandRoles.Visible.Any(role => image.Has(role)))
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"Which of the {image.Names.Count} bands of {image} are red, green, "
                + $"blue and near infrared is not known: {BandRoles.Advice}.",
                "band_settings");
        }

        if (image.Names.Count == 1)
        {
            run.Warn("BANDS_MISSING", $"{image} has one band, so only buildings can be found, by their brightness.");
        }
        else if (!image.Has(BandRoles.Nir))
        {
            run.Warn(
                "BANDS_MISSING",
                $"No band of {image} is known to be near infrared, so water is not found, "
                + $"and vegetation only by its green. If one is, {BandRoles.Advice}.");
        }
        else if (Reflectance(image, settings) is null)
        {
            run.Warn(
                "NDVI_FOR_EVI",
                "EVI needs reflectance, so vegetation was found by NDVI. Give --scale and --offset to use EVI.");
        }

        if (IndexTask.HasColor(image) && !image.Has(BandRoles.Yellow))
        {
            run.Warn("NO_YELLOW", "There is no yellow band, so the soil index used the mean of red and green.");
        }
    }

    /// <summary>
    /// For one image, at its own resolution unless another is set; its indices are one of the run's outputs.
    /// </summary>
    public static PrimitiveFinder ForImage(
        RasterSource image, double metres, IndexSettings settings, string output, Run run) =>
        Find(
            [(image, [.. image.Names.Select(_ => new LinearMap(0, 1))])],
            metres,
            usualResolution: 0,
            settings,
            output,
            run);

    public static PrimitiveFinder ForPair(PairSurvey survey, double metres, IndexSettings settings, Run run) => Find(
        [
            (survey.Pair.Before, survey.InEarlierUnits(isLater: false)),
            (survey.Pair.After, survey.InEarlierUnits(isLater: true)),
        ],
        metres, UsualPixel, settings, null, run);

    private static PrimitiveFinder Find(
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
        metres *= factor;
        var buildings = Lines(settings, metres, dates[0].Image.Grid.Coarse(factor).Size);

        // Roles are the earlier date's: the later one's bands are in its order, and may have no names.
        var roles = dates[0].Image.Bands;
        var reflectance = Reflectance(dates[0].Image, settings);
        IndexTask[] tasks = [.. dates.Select(date => new IndexTask(
            Staging.Coarse(date.Image.WithRolesOf(roles), factor, run),
            reflectance is null ? date.Maps : [.. date.Maps.Zip(reflectance, (first, second) => first.Then(second))],
            reflectance is not null,
            default,
            buildings))];
        WarnOfIgnored(tasks[0].Names, settings, run);
        run.Ignores.Unless(
            output is not null || settings.HasBuildingThreshold,
            "it only divides MBI by a constant, and the threshold that is found follows that",
            "scales");
        var grey = GreyRange(tasks, settings, run);
        RasterSource[] indices =
        [
            .. tasks.Select(
                task => Staging.Stack(
                    task with { Grey = grey }, Staging.Named(task.Image, task.Names), run, output, buildings.Halo)),
        ];

        float[][][] samples =
            [.. indices.Select(source => SceneSample.Collect(new ReadTask([source]), source.Grid.Size, run))];
        string vegetation = VegetationIndices.FirstOrDefault(tasks[0].Names.Contains, "");
        var thresholds = tasks[0].Names.Where(name => name == vegetation || !VegetationIndices.Contains(name))
            .ToDictionary(
            name => name,
            name => Threshold(name, [.. samples.SelectMany(sample => sample[indices[0].Place(name)])], settings));

        double pixel = metres * metres;
        var rules = new PrimitiveRules(
            settings.BuildingArea / pixel,
            settings.Elongation,
            settings.SoilArea / pixel,
            settings.WaterArea / pixel,
            Math.Max(buildings.Reach, 16));
        var fit = new PrimitiveFit
        {
            PixelSize = metres,
            Lengths = { buildings.Shortest, buildings.Longest },
            GreyRange = { grey.Low, grey.High },
            VegetationIndex = vegetation,
            Thresholds =
            {
                thresholds.Select(index => new IndexThreshold { Index = index.Key, Threshold = index.Value }),
            },
        };
        return new([.. indices.Select(source => new PrimitiveTask(source, thresholds, rules))], factor, fit);
    }

    private static void WarnOfIgnored(IReadOnlyList<string> indices, IndexSettings settings, Run run)
    {
        run.Ignores.Unless(
            indices.Contains("ndwi"), "water needs green and near infrared bands", "water_threshold", "water_area");
        run.Ignores.Unless(
            indices.Contains("ysi"), "soil needs red, green and blue bands", "soil_threshold", "soil_area");
        run.Ignores.Unless(
            indices.Intersect(VegetationIndices).Any(), "these bands show no vegetation", "vegetation_threshold");
        run.Ignores.Unless(settings.HasScale, "scale is not given", "offset");
        run.Ignores.Unless(
            indices.Contains("evi") || settings.Offset != 0 || settings.Range.Count > 0,
            "only EVI depends on it, and that needs red, blue and near infrared bands",
            "scale");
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

    private static LinearMap[]? Reflectance(RasterSource image, IndexSettings settings)
    {
        if (settings.HasScale)
        {
            return [.. image.Names.Select(_ => LinearMap.Scaling(settings.Scale, settings.Offset))];
        }

        bool isDeclared = !image.AsBrightness && image.Bands.All(band => band.Scale is > 0 and not 1);
        return isDeclared ? [.. image.Bands.Select(band => LinearMap.Scaling(band.Scale, band.Offset))] : null;
    }

    private static GreyScale GreyRange(IndexTask[] tasks, IndexSettings settings, Run run)
    {
        float[] brightness =
            [.. tasks.SelectMany(task => SceneSample.Collect(new BrightnessTask(task), task.Image.Grid.Size, run)[0])];
        return brightness.Length > 0
            ? TextureCatalog.GreyRange(settings.Range, brightness)
            : throw new InvalidInputException(Reasons.NoData, $"{tasks[0].Image} is all nodata.");
    }

    /// <summary>
    /// Otsu's cut splits any scene in two, so it is held to where each index can mean what it should.
    /// </summary>
    private static double Threshold(string index, float[] sample, IndexSettings settings)
    {
        var all = new Quantiles(sample);
        return index switch
        {
            "mbi" => settings.HasBuildingThreshold
                ? settings.BuildingThreshold
                : Math.Max(MinimumCrossEntropy.Threshold(all), 10.0 / settings.Scales),
            "ndwi" => settings.HasWaterThreshold
                ? settings.WaterThreshold
                : Math.Clamp(Otsu.Threshold(new Quantiles([0, .. sample.Where(value => value > 0)])), 0.2, 0.35),
            "ysi" => settings.HasSoilThreshold ? settings.SoilThreshold : all.Median + all.Deviation,
            _ when settings.HasVegetationThreshold => settings.VegetationThreshold,
            "exg" => Math.Clamp(Otsu.Threshold(all), 0.04, 0.12),
            _ => Math.Clamp(Otsu.Threshold(all), 0.1, 0.35),
        };
    }

    private sealed record BrightnessTask(IndexTask Indices) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, SourceReader reader)
        {
            using var bands = Indices.Read(window, reader);
            return new BandStack([Indices.Brightness(bands)]);
        }
    }
}
