using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Thresholds;
using ChangeGrpc.Imaging.Vegetation;

namespace ChangeGrpc.Engine.Vegetation;

/// <summary>SNDS on each date's pixels, the difference of the dates, and SNDS again on loss and on gain.</summary>
/// <param name="Dates">The codes that <see cref="VegetationDate"/> gave for each.</param>
/// <param name="Pairing">A classic method that must see change too.</param>
internal sealed record VegetationChange(
    IReadOnlyList<RasterSource> Dates,
    int Window,
    int ChangeWindow,
    Decision? Pairing,
    RasterSource? Zones) : ITileTask<BandStack>
{
    public const byte Loss = 1;
    public const byte Gain = 2;
    public const int Levels = 4;

    /// <summary>A pixel's state is its change, times four, plus two if it was vegetation, plus one if it is.</summary>
    public const int Unknown = 12;

    public const int States = Unknown + 1;

    /// <summary>The densities from which vegetation counts at each date, and then loss and gain.</summary>
    public IReadOnlyList<double> Cuts { get; init; } = [1, 1, 1, 1];

    /// <summary>The later date before it was registered. Its own maps are of this, to lie over its image.</summary>
    public RasterSource? Unmoved { get; init; }

    public VegetationChange Fit(Run run)
    {
        var dated = this with { Cuts = [.. Pick(new Densities(this, OfChange: false), 0.3, run), 1, 1] };
        return dated with { Cuts = [.. dated.Cuts.Take(2), .. Pick(new Densities(dated, OfChange: true), 0.4, run)] };
    }

    /// <summary>
    /// Change, both dates' vegetation, both dates' levels, and each pixel's state plus its zone times the states.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public BandStack Run(Rectangle window, SourceReader reader)
    {
        using var dates = DateDensities(Rectangle.Inflate(window, ChangeWindow / 2, ChangeWindow / 2), reader);
        using var changes = ChangeDensities(dates, reader);
        using var zones = Zones is null ? null : reader.Read(Zones, window);
        var result = new BandStack(Enumerable.Range(0, 6).Select(_ => new Plane<float>(window)));
        (float losing, float gaining) = ((float)Cuts[2], (float)Cuts[3]);
        void Grade(Plane<float> density, int date)
        {
            density.CopyTo(result[1 + date]);
            NeighbourhoodDensity.Grade(result[1 + date].Span, (float)Cuts[date], Levels, result[3 + date].Span);
            NeighbourhoodDensity.Grade(result[1 + date].Span, (float)Cuts[date], 1, result[1 + date].Span);
        }

        Grade(dates[0], 0);
        Grade(dates[1], 1);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            Span<float> was = result[1].Row(y), now = result[2].Row(y);
            Span<float> loss = changes[0].Row(y), gain = changes[1].Row(y);
            Span<float> present = dates[2].Row(y, window), change = result[0].Row(y), state = result[5].Row(y);
            for (int x = 0; x < was.Length; x++)
            {
                // Smoothing may close a gap in a loss, but not where there is vegetation still.
                float kind = loss[x] >= losing && now[x] == 0 ? Loss : gain[x] >= gaining && was[x] == 0 ? Gain : 0;
                bool isKnown = !float.IsNaN(loss[x]);
                (change[x], state[x]) = isKnown
                    ? (kind, 4 * kind + 2 * was[x] + now[x])
                    : (float.NaN, Unknown + present[x]);
            }
        }

        if (Unmoved is not null)
        {
            using var own = (this with { Dates = [Unmoved] }).DateDensities(window, reader);
            Grade(own[0], 1);
        }

        if (zones is not null)
        {
            Arithmetic.AddScaled(result[5].Span, zones[0].Span, States, result[5].Span);
        }

        return result;
    }

    /// <summary>Each date's density, NaN where it is hidden; and a plane that is 0 where both have data.</summary>
    private BandStack DateDensities(Rectangle window, SourceReader reader)
    {
        using var codes = new ReadTask(Dates).Run(Rectangle.Inflate(window, Window / 2, Window / 2), reader);
        var present = codes[0].Crop(window);
        Arithmetic.Subtract(present.Span, present.Span, present.Span);
        return new BandStack([.. codes.Select(date =>
        {
            Nodata.Mark(date.Span, VegetationDate.Hidden);
            return NeighbourhoodDensity.Of(date, Window);
        }), present]);
    }

    /// <summary>The densities of loss and of gain, on a window that is half the change window smaller.</summary>
    private BandStack ChangeDensities(BandStack dates, SourceReader reader)
    {
        using var flags = new BandStack([new(dates.Window), new(dates.Window)]);
        NeighbourhoodDensity.Grade(dates[0].Span, (float)Cuts[0], 1, flags[0].Span);
        NeighbourhoodDensity.Grade(dates[1].Span, (float)Cuts[1], 1, flags[1].Span);
        using var moves = new BandStack(
            [Arithmetic.Difference(flags[1], flags[0]), Arithmetic.Difference(flags[0], flags[1])]);
        using var paired = Pairing?.Run(dates.Window, reader);
        return new BandStack(moves.Select(move =>
        {
            NeighbourhoodDensity.Grade(move.Span, 1, 1, move.Span);
            for (int at = 0; paired is not null && at < move.Span.Length; at++)
            {
                move.Span[at] *= paired.Mask.Span[at] == ChangeMask.Changed ? 1 : 0;
            }

            return NeighbourhoodDensity.Of(move, ChangeWindow);
        }));
    }

    /// <summary>Otsu's cuts, held near a half: it would split even a scatter of stray pixels from the rest.</summary>
    private double[] Pick(Densities densities, double least, Run run) =>
    [
        .. SceneSample.Collect(densities, Dates[0].Grid.Size, run)
        .Select(sample => sample.Length == 0 ? 0.5 : Math.Clamp(Otsu.Threshold(new Quantiles(sample)), least, 0.7)),
    ];

    private sealed record Densities(VegetationChange Of, bool OfChange) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, SourceReader reader)
        {
            int halo = OfChange ? Of.ChangeWindow / 2 : 0;
            using var dates = Of.DateDensities(Rectangle.Inflate(window, halo, halo), reader);
            var both = OfChange
                ? Of.ChangeDensities(dates, reader)
                : new BandStack(dates.Take(2).Select(date => date.Crop(window)));
            Nodata.Share(both);
            return both;
        }
    }
}
