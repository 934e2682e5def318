using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Learning;

/// <summary>What a classifier is given of each pixel.</summary>
internal interface IFeatures
{
    /// <summary>Each feature's name, with the texture or file that its importance counts for.</summary>
    IReadOnlyList<(string Group, string Name)> Names { get; }

    /// <summary>Whether the last feature is an untrained confidence of change, from 0 to 1.</summary>
    bool EndsWithConfidence => false;

    /// <summary>How far beyond a window <see cref="Regularize"/> needs scores.</summary>
    int RegularizationHalo => 0;

    /// <summary>Planes that cover a window, each valid until the next is asked for. The last has the nodata.</summary>
    IEnumerable<Plane<float>> Compute(Rectangle window, TileContext context);

    /// <summary>A classifier's scores over a window, evened out by whatever is known of the ground.</summary>
    Plane<float> Regularize(Plane<float> scores, Rectangle window, TileContext context) => scores.Crop(window);
}
