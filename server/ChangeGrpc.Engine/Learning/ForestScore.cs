using ChangeGrpc.Engine.Decisions;
using ChangeGrpc.Engine.Detect;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Engine.Learning;

/// <summary>A forest's probability of change, smoothed over 3 x 3 pixels.</summary>
/// <remarks>For a pair it is also evened out along edges, and mixed with the untrained confidence.</remarks>
/// <param name="UntrainedShare">The weight of that confidence.</param>
internal sealed record ForestScore(
    IFeatures Features, IReadOnlyList<GreyScale> Scales, Forest Forest, float UntrainedShare) : IChangeScore
{
    public BandStack Run(Rectangle window, SourceReader reader)
    {
        int halo = Features is PairFeatures ? EdgeAwareSmoothing.Reach + 1 : 1;
        using var levels = new FeatureLevels(Features, Scales, Rectangle.Inflate(window, halo, halo), reader);
        if (Features is not PairFeatures pair)
        {
            return new BandStack([levels.SmoothScore(Forest)]);
        }

        using var scores = levels.SmoothScore(Forest);
        var mixed = pair.Regularize(scores, window, reader);
        for (int y = window.Top; y < window.Bottom; y++)
        {
            var row = mixed.Row(y);
            Arithmetic.Mix(row, levels.Last.Row(y, window), UntrainedShare, row);
        }

        return new BandStack([mixed]);
    }
}
