using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Engine.Analysis.Landcover;

/// <summary>
/// Gives each pixel the code of the class whose forest scores highest over 3 x 3 pixels; NaN at nodata.
/// </summary>
internal sealed record ForestClassifier(
    ImageFeatures Features,
    IReadOnlyList<GreyScale> Scales,
    IReadOnlyList<Forest> Forests,
    float[] Values) : ITileTask<Plane<float>>
{
    public Plane<float> Run(Rectangle window, TileContext context)
    {
        using var levels = new FeatureLevels(Features, Scales, Rectangle.Inflate(window, 1, 1), context);
        var codes = ArgExtremum.ArgMax(Forests.Select(levels.SmoothScore), window);
        Codes.Translate(codes.Span, Values);
        Nodata.Copy(levels.Last, codes);
        return codes;
    }
}
