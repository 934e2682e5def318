using System.Numerics.Tensors;
using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Buildings;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Analysis.Kinds;

/// <summary>Buildings that are new or gone: houses from a fine search, and halls from a coarser one.</summary>
/// <param name="Bands">One of each date, for its nodata.</param>
internal sealed record BuildingScore(ReadTask Bands, ChangedRoofs Roofs, string Explanation) : IChangeScore
{
    /// <summary>In metres. In larger pixels a house has no shape.</summary>
    private const double LargestPixel = 5;

    /// <summary>In metres. Finer pixels are averaged up to this, which hides tiles, ribs and gutters.</summary>
    private const double WorkingPixel = 0.75;

    /// <summary>In square metres: a double garage.</summary>
    private const double SmallestHouse = 35;

    public static Finding Fit(ImagePair pair, double metres, Run run)
    {
        var image = pair.Before;
        bool hasColor = image.Has([.. BandRoles.Colors]), hasInfrared = image.Has(BandRoles.Nir);
        if (pair.IsRadar || !(hasColor || (image.Names.Count == 1 && !hasInfrared)))
        {
            throw Finding.Refusal("buildings", "red, green and blue, or must be grey photographs", image);
        }

        if (metres > LargestPixel)
        {
            throw new InvalidInputException(
                Reasons.UnsuitableData,
                $"Buildings cannot be told in pixels of {metres:0.#} m; the limit is {LargestPixel} m.",
                "find");
        }

        int factor = (int)Math.Clamp(WorkingPixel / metres + 0.01, 1, 64);
        RasterSource Working(RasterSource date) =>
            WorkingRasters.Coarse(hasColor ? RoofSearch.ColorsOf(date.WithRolesOf(image.Bands)) : date, factor, run);
        var houses = RoofSearch.Fit(
            [Working(pair.Before), Working(pair.After)], new RoofChange(metres * factor, SmallestHouse), run);

        string evidence = "A building is told by a rectangular outline with straight edges, by its shadow and by its "
            + (hasColor ? "being neither soil nor plants in colour" : "brightness")
            + (hasColor && hasInfrared ? " and near infrared" : "")
            + ", where the other date lacks those edges. New paving may be taken for one.";
        var score = new BuildingScore(
            new ReadTask([pair.Before.Select([1]), pair.After.Select([1])]),
            new([(houses.Write(run), factor), (houses.ForHalls(run).Write(run), factor * RoofSearch.HallFactor)]),
            $"{evidence} The intensity is 1 where the signs for and against a building balance.");
        return new Finding(score, 1, evidence);
    }

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        using var roofs = Roofs.Read(window, context);
        using var bands = Bands.Run(window, context);
        var either = new Plane<float>(window);
        TensorPrimitives.Max(roofs.First.Span, roofs.Second.Span, either.Span);
        Nodata.Copy(bands[0], either);
        return new ScoredTile(either);
    }
}
