namespace ChangeGrpc.Imaging.Elevation;

/// <summary>The change of height on some ground, added up.</summary>
/// <param name="Error">The sum of each pixel's deviation times its area: the volume's, if all erred together.</param>
/// <param name="Greatest">The change that is furthest from zero.</param>
public readonly record struct HeightSums(double Pixels, double Area, double Volume, double Error, float Greatest)
{
    public double Mean => Area > 0 ? Volume / Area : 0;

    public static HeightSums operator +(HeightSums a, HeightSums b) => new(
        a.Pixels + b.Pixels,
        a.Area + b.Area,
        a.Volume + b.Volume,
        a.Error + b.Error,
        Math.Abs(b.Greatest) > Math.Abs(a.Greatest) ? b.Greatest : a.Greatest);
}
