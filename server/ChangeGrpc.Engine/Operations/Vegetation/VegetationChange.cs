using System.Diagnostics;
using System.Runtime.CompilerServices;
using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Vegetation;

namespace ChangeGrpc.Engine.Operations.Vegetation;

/// <summary>SNDS on each date's pixels, the difference of the dates, and SNDS again on loss and on gain.</summary>
/// <param name="Before">The codes that <see cref="VegetationDate"/> gave for the earlier date.</param>
internal sealed record VegetationChange(RasterSource Before, RasterSource After, int Window, int ChangeWindow)
    : ITileTask<VegetationTile>
{
    public const int Levels = 4;

    /// <summary>Otsu's rule would split even a few stray pixels from the rest, so it is held near a half.</summary>
    private static readonly (double Low, double High) CoverRange = (0.3, 0.7), ChangeRange = (0.4, 0.7);

    /// <summary>A classic method that must see change too.</summary>
    public Decision? Pairing { get; init; }

    public RasterSource? Zones { get; init; }

    /// <summary>The later date before it was registered. Its own maps are of this, to lie over its image.</summary>
    public RasterSource? Unmoved { get; init; }

    public DensityThresholds Thresholds { get; init; } = new();

    public VegetationChange Fit(Run run)
    {
        var (before, after) = Pick(new Sampling(this, OfChange: false), CoverRange, run);
        var dated = this with { Thresholds = new(before, after) };
        var (loss, gain) = Pick(new Sampling(dated, OfChange: true), ChangeRange, run);
        return this with { Thresholds = new(before, after, loss, gain) };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public VegetationTile Run(Rectangle window, TileContext context)
    {
        using var cover = Cover(Rectangle.Inflate(window, ChangeWindow / 2, ChangeWindow / 2), context);
        using var changes = Changes(cover, context);
        var tile = VegetationTile.On(window);
        Grade(cover.Before, Thresholds.Before, tile.Before, tile.LevelsBefore);
        Grade(cover.After, Thresholds.After, tile.After, tile.LevelsAfter);
        (float losing, float gaining) = ((float)Thresholds.Loss, (float)Thresholds.Gain);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            Span<float> was = tile.Before.Row(y), now = tile.After.Row(y), present = cover.Present.Row(y, window);
            Span<float> loss = changes.Loss.Row(y), gain = changes.Gain.Row(y);
            Span<float> change = tile.Change.Row(y), state = tile.States.Row(y);
            for (int x = 0; x < was.Length; x++)
            {
                // Smoothing may close a gap in a loss, but not where there is vegetation still.
                float kind = loss[x] >= losing && now[x] == 0 ? VegetationState.Loss
                    : gain[x] >= gaining && was[x] == 0 ? VegetationState.Gain
                    : 0;
                (change[x], state[x]) = float.IsNaN(loss[x])
                    ? (float.NaN, VegetationState.Unknown + present[x])
                    : (kind, VegetationState.Of(kind, was[x], now[x]));
            }
        }

        if (Unmoved is not null)
        {
            using var codes = context.ReadPlane(Unmoved, Rectangle.Inflate(window, Window / 2, Window / 2));
            using var own = Density(codes);
            Grade(own, Thresholds.After, tile.After, tile.LevelsAfter);
        }

        if (Zones is not null)
        {
            using var zones = context.ReadPlane(Zones, window);
            Arithmetic.AddScaled(tile.States.Span, zones.Span, VegetationState.Count, tile.States.Span);
        }

        return tile;
    }

    private static void Grade(Plane<float> density, double threshold, Plane<float> flags, Plane<float> levels)
    {
        density.CopyTo(flags);
        NeighbourhoodDensity.Grade(flags.Span, (float)threshold, Levels, levels.Span);
        NeighbourhoodDensity.Grade(flags.Span, (float)threshold, 1, flags.Span);
    }

    private Plane<float> Density(Plane<float> codes)
    {
        Nodata.Mark(codes.Span, VegetationDate.Hidden);
        return NeighbourhoodDensity.Of(codes, Window);
    }

    private CoverDensities Cover(Rectangle window, TileContext context)
    {
        using var codes = context.ReadPair(Before, After, Rectangle.Inflate(window, Window / 2, Window / 2));
        var present = codes.First.Crop(window);
        Arithmetic.Subtract(present.Span, present.Span, present.Span);
        return new CoverDensities(Density(codes.First), Density(codes.Second), present);
    }

    /// <summary>On a window that is half the change window smaller all round.</summary>
    private ChangeDensities Changes(CoverDensities cover, TileContext context)
    {
        using Plane<float> was = new(cover.Before.Window), now = new(cover.After.Window);
        NeighbourhoodDensity.Grade(cover.Before.Span, (float)Thresholds.Before, 1, was.Span);
        NeighbourhoodDensity.Grade(cover.After.Span, (float)Thresholds.After, 1, now.Span);
        using var paired = Pairing?.Run(was.Window, context);
        Plane<float> DensityOfRise(Plane<float> from, Plane<float> to)
        {
            using var rise = Arithmetic.Difference(from, to);
            NeighbourhoodDensity.Grade(rise.Span, 1, 1, rise.Span);
            for (int at = 0; paired is not null && at < rise.Span.Length; at++)
            {
                rise.Span[at] *= paired.Mask.Span[at] == ChangeMask.Changed ? 1 : 0;
            }

            return NeighbourhoodDensity.Of(rise, ChangeWindow);
        }

        return new ChangeDensities(DensityOfRise(now, was), DensityOfRise(was, now));
    }

    private (double, double) Pick(Sampling densities, (double Low, double High) range, Run run)
    {
        double Threshold(float[] sample) =>
            sample.Length == 0 ? 0.5 : IndexThresholds.OtsuWithin(new Quantiles(sample), range);
        return SceneSample.Collect(densities, Before.Grid.Size, run) is [var first, var second]
            ? (Threshold(first), Threshold(second))
            : throw new UnreachableException();
    }

    /// <summary>Each date's density, which is NaN where it is hidden.</summary>
    /// <param name="Present">0 where both dates have data, and NaN elsewhere.</param>
    private sealed record CoverDensities(Plane<float> Before, Plane<float> After, Plane<float> Present) : IDisposable
    {
        public void Dispose() => new BandStack([Before, After, Present]).Dispose();
    }

    private sealed record ChangeDensities(Plane<float> Loss, Plane<float> Gain) : IDisposable
    {
        public void Dispose() => new BandStack([Loss, Gain]).Dispose();
    }

    /// <summary>The densities of both dates, or of loss and gain.</summary>
    private sealed record Sampling(VegetationChange Of, bool OfChange) : ITileTask<BandStack>
    {
        public BandStack Run(Rectangle window, TileContext context)
        {
            int halo = OfChange ? Of.ChangeWindow / 2 : 0;
            using var cover = Of.Cover(Rectangle.Inflate(window, halo, halo), context);
            var both = OfChange && Of.Changes(cover, context) is var (loss, gain)
                ? new BandStack([loss, gain])
                : new BandStack([cover.Before.Crop(window), cover.After.Crop(window)]);
            Nodata.Share(both);
            return both;
        }
    }
}
