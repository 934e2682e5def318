using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Learning;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Engine.Landcover;

/// <summary>Gives each pixel the code of the class that costs least; NaN at nodata.</summary>
internal sealed record QuadraticClassifier(
    ImageFeatures Features, IReadOnlyList<QuadraticClass> Classes, float[] Values) : ITileTask<Plane<float>>
{
    public Plane<float> Run(Rectangle window, SourceReader reader)
    {
        using var features = Features.Run(window, reader);
        var codes = Winners.Among(Classes.Select(known => known.Cost(features)), window, lowest: true);
        Codes.Translate(codes.Span, Values);
        Nodata.Copy(features[0], codes);
        return codes;
    }
}

/// <summary>
/// Gives each pixel the code of the class whose forest scores highest over 3 x 3 pixels; NaN at nodata.
/// </summary>
internal sealed record ForestClassifier(
    ImageFeatures Features,
    IReadOnlyList<GreyScale> Scales,
    IReadOnlyList<Forest> Forests,
    float[] Values) : ITileTask<Plane<float>>
{
    public Plane<float> Run(Rectangle window, SourceReader reader)
    {
        using var levels = new FeatureLevels(Features, Scales, Rectangle.Inflate(window, 1, 1), reader);
        var codes = Winners.Among(Forests.Select(levels.SmoothScore), window, lowest: false);
        Codes.Translate(codes.Span, Values);
        Nodata.Copy(levels.Last, codes);
        return codes;
    }
}
