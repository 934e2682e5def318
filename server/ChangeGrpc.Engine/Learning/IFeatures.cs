using System.Text.Json.Serialization;
using ChangeGrpc.Engine.Detect;
using ChangeGrpc.Engine.Fuse;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Landcover;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Processing;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Engine.Learning;

/// <summary>What a classifier is given of each pixel.</summary>
[JsonDerivedType(typeof(PairFeatures), "pair")]
[JsonDerivedType(typeof(FileComponents), "files")]
[JsonDerivedType(typeof(ImageFeatures), "image")]
internal interface IFeatures
{
    /// <summary>Each feature's name, with the texture or file that its importance counts for.</summary>
    IReadOnlyList<(string Group, string Name)> Names { get; }

    /// <summary>
    /// Planes that cover a window, each valid until the next is asked for. The last is NaN at nodata.
    /// </summary>
    IEnumerable<Plane<float>> Compute(Rectangle window, SourceReader reader);
}

/// <summary>The features of a window as the levels that trees test: a quarter of the memory of floats.</summary>
internal sealed class FeatureLevels : IDisposable
{
    private readonly Processor processor;

    public FeatureLevels(IFeatures features, IReadOnlyList<GreyScale> scales, Rectangle window, SourceReader reader)
    {
        processor = reader.Processor;
        Last = new Plane<float>(window);
        foreach (var (feature, scale) in features.Compute(window, reader).Zip(scales))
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
