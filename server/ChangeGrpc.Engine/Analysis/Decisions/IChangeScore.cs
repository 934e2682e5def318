using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Decisions;

/// <summary>A fitted measure of change. As a tile task it gives the intensity alone, with NaN at nodata.</summary>
internal interface IChangeScore : ITileTask<BandStack>
{
    /// <summary>How the intensity is to be read, for the report.</summary>
    string Explanation { get; }

    /// <summary>The intensity of the unchanged background.</summary>
    double Background => 0;

    /// <summary>Whether the intensity is a probability of change.</summary>
    bool IsProbability => false;

    /// <summary>Whether users compare its values with another program's, so that every digit is to be kept.</summary>
    bool IsExact => false;

    /// <summary>The highest threshold that a low sensitivity may ask for. Hardly a pixel is wholly sure.</summary>
    double HighestThreshold => IsProbability ? 0.98 : double.PositiveInfinity;

    ScoredTile Score(Rectangle window, TileContext context);

    /// <summary>How sure change of a mean intensity is, from 0 to 1.</summary>
    double Confidence(double intensity, double threshold) =>
        IsProbability ? intensity : Imaging.Fusion.Confidence.Of(intensity, threshold);

    /// <summary>What a threshold comes to in each of the parts that the score is made of, if it has any.</summary>
    IEnumerable<ComponentThreshold> Describe(double threshold) => [];

    BandStack ITileTask<BandStack>.Run(Rectangle window, TileContext context)
    {
        var (intensity, strict) = Score(window, context);
        strict?.Dispose();
        return new BandStack([intensity]);
    }
}
