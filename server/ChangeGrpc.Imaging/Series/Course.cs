using System.Numerics;
using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Series;

/// <summary>How a band of some pixels runs through time: a weight for each of the scene's regressors.</summary>
/// <remarks>Each lane of the vectors is a pixel.</remarks>
internal readonly record struct Course(Vector<float> Level, Vector<float> Swing, Vector<float> Cos, Vector<float> Sin)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<float> At(Vector4 look) => Level + Swing * look.Y + Cos * look.Z + Sin * look.W;
}
