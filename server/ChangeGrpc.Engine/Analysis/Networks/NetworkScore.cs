using System.Numerics.Tensors;
using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>The probability that a network gave, on the pair's grid.</summary>
/// <param name="Outline">Gives the nodata, if resampling has blurred where that ends.</param>
internal sealed record NetworkScore(RasterSource Probability, RasterSource? Outline) : IChangeScore
{
    public string Explanation => "The intensity is the probability of change, by a trained network.";

    public bool IsProbability => true;

    public bool IsExact => true;

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        var probability = context.ReadPlane(Probability, window);
        TensorPrimitives.Clamp(probability.Span, 0, 1, probability.Span);
        if (Outline is not null)
        {
            using var data = context.ReadPlane(Outline, window);
            Nodata.Copy(data, probability);
        }

        return new ScoredTile(probability);
    }
}
