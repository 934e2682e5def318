using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Landcover;

/// <summary>Gives each pixel the code of the class that costs least; NaN at nodata.</summary>
internal sealed record QuadraticClassifier(
    ImageFeatures Features, IReadOnlyList<QuadraticClass> Classes, float[] Values) : ITileTask<Plane<float>>
{
    public Plane<float> Run(Rectangle window, TileContext context)
    {
        using var features = Features.Run(window, context);
        var codes = ArgExtremum.ArgMin(Classes.Select(known => known.Cost(features)), window);
        Codes.Translate(codes.Span, Values);
        Nodata.Copy(features[0], codes);
        return codes;
    }
}
