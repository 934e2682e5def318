using System.Numerics;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>A function of up to three values per pixel, written once for every vector width.</summary>
internal interface IPixelOperator
{
    Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c);
}
