using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Types;

/// <summary>Tells the likely type of changed pixels from the primitives of both dates.</summary>
/// <param name="Factor">How many of the scene's pixels a pixel of the primitives is wide.</param>
/// <param name="Large">What <see cref="LargeBuildings"/> found; null if buildings are not looked for.</param>
internal sealed record ChangeTypes(RasterSource Before, RasterSource After, int Factor, RasterSource[]? Large)
{
    /// <summary>In coarser pixels than this, in metres, a building is no region of its own.</summary>
    private const double CoarsestForBuildings = 5;

    /// <summary>By <see cref="ChangeType"/>.</summary>
    public static IReadOnlyList<LegendEntry> Legend { get; } =
    [
        new(0, Palette.Rgb(0x9AA0A6), "other"),
        new(1, Palette.Rgb(0xE6194B), "building gained"),
        new(2, Palette.Rgb(0xF5A623), "building lost"),
        new(3, Palette.Rgb(0x3CB44B), "vegetation gained"),
        new(4, Palette.Rgb(0xB05CE6), "vegetation lost"),
        new(5, Palette.Rgb(0x2B6BE6), "water gained"),
        new(6, Palette.Rgb(0x42D4F4), "water lost"),
        new(7, Palette.Rgb(0xE8DC7A), "surface only"),
    ];

    /// <summary>Given if the map shows only buildings; they then decide the type.</summary>
    public ChangedRoofs? Roofs { get; init; }

    public static Stage Finding { get; } = new("Finding buildings, vegetation and water", 20);

    public static string Name(ChangeType type) => Legend[(int)type].Label;

    /// <summary>Null where the roles of the bands or the size of the pixels are unknown.</summary>
    public static ChangeTypes? Find(
        PairSurvey survey, GroundArea ground, bool isWanted, IndexSettings settings, Run run, ChangedRoofs? roofs)
    {
        double? metres = settings.HasPixelSize ? settings.PixelSize : ground.PixelMetres;
        if (metres is null || !IndexTask.HasColor(survey.Pair.Before))
        {
            string lacking = metres is null ? "the size of a pixel" : "which bands are red, green and blue";
            run.Ignores.Because($"types cannot be named without knowing {lacking}", "name_types", "index_settings");
            return null;
        }

        if (!isWanted)
        {
            run.Ignores.Because("name-types is off", "index_settings");
            return null;
        }

        run.Begin(Finding);
        bool findsBuildings = metres <= CoarsestForBuildings || settings.HasBuildingThreshold;
        if (!findsBuildings)
        {
            run.Ignores.Because(
                $"buildings are not looked for in pixels of more than {CoarsestForBuildings} m",
                ["shortest", "longest", "scales", "range", "building_area", "elongation", "soil_threshold",
                    "soil_area"]);
            settings = new IndexSettings(settings) { BuildingThreshold = byte.MaxValue };
        }

        var finder = PrimitiveFinder.Fit(IndexImages.Of(survey, metres.Value, settings, run), settings, run);
        RasterSource Write(PrimitiveTask date) => WorkingRasters.Codes(date, date.Indices, run, date.Rules.Reach);
        var large = findsBuildings && roofs is null ? LargeBuildings.Find(finder, run) : null;
        return new ChangeTypes(Write(finder.Before), Write(finder.After), finder.Indices.Factor, large)
        {
            Roofs = roofs,
        };
    }

    /// <summary>Gives its own type to change whose structural intensity is under the threshold.</summary>
    /// <param name="types">What the primitives said, if anything; it is changed and returned.</param>
    public static Plane<byte> MarkSurface(
        Plane<byte>? types, Plane<byte> mask, Plane<float> structural, float threshold)
    {
        var marked = types ?? new Plane<byte>(mask.Window, (byte)ChangeType.Other);
        for (int y = mask.Window.Top; y < mask.Window.Bottom; y++)
        {
            Span<byte> codes = mask.Row(y), row = marked.Row(y);
            var intensity = structural.Row(y, mask.Window);
            for (int x = 0; x < row.Length; x++)
            {
                row[x] = codes[x] != ChangeMask.Changed ? byte.MaxValue
                    : intensity[x] < threshold ? (byte)ChangeType.SurfaceOnly
                    : row[x];
            }
        }

        return marked;
    }

    /// <summary>The type of each changed pixel, and no type elsewhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Plane<byte> Of(Plane<byte> mask, TileContext context)
    {
        var window = mask.Window;
        int wide = Factor * LargeBuildings.Coarser;
        using var both = context.ReadPair(Before, After, Shrinking.Covering(window, Factor));
        using var large =
            Large is null ? null : context.ReadPair(Large[0], Large[1], Shrinking.Covering(window, wide));
        using var roofs = Roofs?.Read(window, context);
        var types = new Plane<byte>(window, byte.MaxValue);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var row = mask.Row(y);
            for (int x = 0; row[x..].IndexOf(ChangeMask.Changed) is >= 0 and int gap; x++)
            {
                x += gap;
                (int column, int line) = ((window.X + x) / Factor, y / Factor);
                var (before, after) = (both.First[column, line], both.Second[column, line]);
                if (large is not null)
                {
                    before = WithLarge(before, large.First[(window.X + x) / wide, y / wide]);
                    after = WithLarge(after, large.Second[(window.X + x) / wide, y / wide]);
                }

                types.Row(y)[x] = (byte)(roofs is null ? TypeVotes.TypeOf((int)before, (int)after)
                    : roofs.Second.Row(y)[x] >= roofs.First.Row(y)[x] ? ChangeType.BuildingGained
                    : ChangeType.BuildingLost);
            }
        }

        return types;
    }

    private static float WithLarge(float primitive, float large) =>
        primitive == Primitive.Ground && large == Primitive.Building ? large : primitive;
}
