using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Structural;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>What a forest learns change from.</summary>
/// <remarks>
/// For each texture: its change vector, as in the paper; both dates' own features, without which a forest cannot tell
/// a new roof from a ploughed field; and the vector's length at two scales. Then the evidence of the
/// structure method, whose confidence is the last feature.
/// </remarks>
internal sealed record PairFeatures(StructureScore Structure, IReadOnlyList<ITexture> Textures) : IFeatures
{
    private const int Octaves = 3;
    private const int Margin = (1 << Octaves) - 1;

    public IReadOnlyList<(string Group, string Name)> Names =>
    [
        .. from texture in Textures
           from name in texture.FeatureNames([.. Survey.Pair.BandNames.Select((_, band) => $"band{band + 1}")])
               .SelectMany(feature => (string[])[$"{feature} before", $"{feature} after", $"{feature} change"])
               .Concat([$"{texture.Name} length", $"{texture.Name} broad length"])
           select (texture.Name, name),
        ("structure", "regional magnitude"),
        ("structure", "decorrelation"),
        ("structure", "whitened magnitude"),
        ("structure", "confidence"),
    ];

    public bool EndsWithConfidence => true;

    public int RegularizationHalo => EdgeAwareSmoothing.Reach;

    private PairSurvey Survey => Structure.Survey;

    public static PairFeatures Of(StructureScore structure, IEnumerable<ITexture> textures) =>
        new(structure, [.. textures.Select(WaveletContext.ForLearning)]);

    public IEnumerable<Plane<float>> Compute(Rectangle window, TileContext context)
    {
        var wider = Rectangle.Inflate(window, Margin, Margin);
        int halo = Math.Max(Textures.Max(texture => texture.Halo), StructuralChange.Halo - Margin);
        using var dates = Survey.Read(wider, halo, context);
        foreach (var texture in Textures)
        {
            using var length = new Plane<float>(wider, 0);
            foreach (var (before, after) in context.Processor.Features(texture, dates.Before, wider)
                .Zip(context.Processor.Features(texture, dates.After, wider)))
            {
                using var change = Arithmetic.Difference(before, after);
                Arithmetic.AddSquares(length.Span, change.Span);
                yield return before;
                yield return after;
                yield return change;
            }

            Arithmetic.Root(length.Span);
            Nodata.Copy(dates.Before[0], length);
            foreach (var smooth in Smoothing.Octaves(length, Octaves).Where((_, octave) => octave is 0 or Octaves - 1))
            {
                yield return smooth;
            }
        }

        var (confidence, magnitude, decorrelation, spectral) = Structure.Measure(dates, window);
        Confidence.Apply(confidence.Span, Structure.Scale.Threshold);
        using var evidence = new BandStack([magnitude, decorrelation, spectral, confidence]);
        foreach (var plane in evidence)
        {
            yield return plane;
        }
    }

    /// <summary>Evens scores out along the image's edges.</summary>
    public Plane<float> Regularize(Plane<float> scores, Rectangle window, TileContext context)
    {
        using var dates = Survey.Read(scores.Window, 1, context);
        return Structure.Change.Regularize(scores, dates.Before, dates.After, window);
    }
}
