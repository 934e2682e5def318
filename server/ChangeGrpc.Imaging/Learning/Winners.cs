using System.ComponentModel;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Learning;

/// <summary>The former name of <see cref="ArgExtremum"/>.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Winners
{
    public static Plane<float> Among(IEnumerable<Plane<float>> planes, Rectangle window, bool lowest) =>
        lowest ? ArgExtremum.ArgMin(planes, window) : ArgExtremum.ArgMax(planes, window);
}
