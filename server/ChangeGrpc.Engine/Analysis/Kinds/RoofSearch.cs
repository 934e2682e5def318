using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Buildings;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Analysis.Kinds;

/// <summary>Looks for roofs that came or went, in pixels of one size.</summary>
/// <param name="Dates">The bands that <see cref="RoofImage"/> takes.</param>
/// <param name="Lightings">Of each date.</param>
internal sealed record RoofSearch(ReadTask Dates, Lighting[] Lightings, RoofChange Roofs) : ITileTask<BandStack>
{
    /// <summary>How many times as wide as a house's the pixels are in which halls are looked for.</summary>
    public const int HallFactor = 3;

    /// <summary>In square metres.</summary>
    private const double SmallestHall = 1000;

    /// <summary>Of each colour. Soil and plants lie under it, and so it is about that of paving and roofs.</summary>
    private const double Grey = 0.9;

    /// <summary>The direction of shadows is voted on in blocks of this size, until they cover so many km².</summary>
    private const int BlockSize = 256, SquareKilometres = 1, MostBlocks = 16;

    public static RoofSearch Fit(RasterSource[] dates, RoofChange roofs, Run run) =>
        new(new ReadTask(dates), [.. dates.Select(date => Light(date, roofs, run))], roofs);

    /// <summary>The bands to search in, of an image that has colour.</summary>
    public static RasterSource ColorsOf(RasterSource image) => image.Select(
        BandRoles.Colors.Append(BandRoles.Nir).Where(role => image.Has(role)).Select(role => image.Place(role) + 1));

    /// <summary>The search for halls that goes with this one for houses.</summary>
    public RoofSearch ForHalls(Run run) => new(
        new ReadTask([.. Dates.Sources.Select(date => WorkingRasters.Coarse(date, HallFactor, run))]),
        Lightings,
        new RoofChange(Roofs.Metres * HallFactor, SmallestHall));

    public RasterSource Write(Run run) =>
        WorkingRasters.Stack(this, WorkingRasters.Named(Dates.Sources[0], ["gone", "new"]), run, halo: Roofs.Halo);

    public BandStack Run(Rectangle window, TileContext context)
    {
        var scene = Rectangle.Inflate(Dates.Sources[0].Grid.Bounds, Roofs.Margin, Roofs.Margin);
        using var bands =
            Dates.Run(Rectangle.Intersect(Rectangle.Inflate(window, Roofs.Halo, Roofs.Halo), scene), context);
        using RoofImage before = new([.. bands.Take(bands.Count / 2)], Lightings[0]);
        using RoofImage after = new([.. bands.Skip(bands.Count / 2)], Lightings[1]);
        return new BandStack([Roofs.Measure(before, after, window), Roofs.Measure(after, before, window)]);
    }

    private static Lighting Light(RasterSource date, RoofChange roofs, Run run)
    {
        var visible = date.Select([.. Enumerable.Range(1, Math.Min(3, date.Names.Count))]);
        var lighting = new Lighting(Math.Max(new Quantiles(SceneSample.OfBrightness(visible, run)).Median, 1e-12f));
        float[][] colors = SceneSample.Collect(new Coloring(date, lighting), date.Grid.Size, run);
        lighting = lighting with { Blue = new Quantiles(colors[0])[Grey], Purple = new Quantiles(colors[1])[Grey] };

        int blocks = (int)Math.Clamp(1e6 * SquareKilometres / Math.Pow(BlockSize * roofs.Metres, 2), 2, MostBlocks);
        double[][] votes =
        [
            .. run.Map(new Voting(date, lighting, roofs), new Tiling(date.Grid.Bounds, BlockSize).Scattered())
                .Where(block => block.Any(vote => vote != 0)).Take(blocks),
        ];
        return lighting with
        {
            Shadows = Enumerable.Range(0, RoofSigns.DirectionCount).MaxBy(side => votes.Sum(block => block[side])),
        };
    }

    private sealed record Coloring(RasterSource Date, Lighting Lighting) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            using var bands = context.Read(Date, Rectangle.Inflate(window, RoofImage.Halo, RoofImage.Halo));
            using var image = new RoofImage(bands, Lighting);
            return new BandStack([image.Blue.Crop(window), image.Purple.Crop(window)]);
        }
    }

    private sealed record Voting(RasterSource Date, Lighting Lighting, RoofChange Roofs) : ITileTask<double[]>
    {
        public double[] Run(Rectangle window, TileContext context)
        {
            using var bands = context.Read(Date, Rectangle.Inflate(window, Roofs.Margin, Roofs.Margin));
            using var image = new RoofImage(bands, Lighting);
            return Roofs.ShadowVotes(image);
        }
    }
}
