namespace ChangeGrpc.Imaging.Planes;

public static class Plane
{
    /// <summary>A copy of some values as a plane of one row.</summary>
    public static Plane<T> Of<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        var plane = new Plane<T>(new Rectangle(0, 0, values.Length, 1));
        values.CopyTo(plane.Span);
        return plane;
    }
}
