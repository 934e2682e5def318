using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Processing;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Engine.Analysis.Learning;

/// <summary>The features of a window as the levels that trees test: a quarter of the memory of floats.</summary>
internal sealed class FeatureLevels : IDisposable
{
    private readonly Processor processor;

    public FeatureLevels(IFeatures features, IReadOnlyList<GreyScale> scales, Rectangle window, TileContext context)
    {
        processor = context.Processor;
        Last = new Plane<float>(window);
        foreach (var (feature, scale) in features.Compute(window, context).Zip(scales))
        {
            if (Planes.Count == scales.Count - 1)
            {
                feature.CopyTo(Last);
            }

            Planes.Add(scale.Bytes(feature, window));
        }
    }

    public List<Plane<byte>> Planes { get; } = [];

    /// <summary>The last feature as it was computed, with NaN at nodata.</summary>
    public Plane<float> Last { get; }

    /// <summary>
    /// A forest's score smoothed over 3 x 3 pixels, and so a pixel smaller all round; NaN at nodata.
    /// </summary>
    public Plane<float> SmoothScore(Forest forest)
    {
        using var scores = processor.Score(forest, Planes);
        Nodata.Copy(Last, scores);
        return Smoothing.Binomial(scores);
    }

    public void Dispose()
    {
        Planes.ForEach(plane => plane.Dispose());
        Last.Dispose();
    }
}
