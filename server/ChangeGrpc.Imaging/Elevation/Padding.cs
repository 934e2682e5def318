using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>Filters that give a plane as large as the one they take.</summary>
internal static class Padding
{
    public static Plane<float> Around(Plane<float> plane, int margin, float value)
    {
        var padded = new Plane<float>(Rectangle.Inflate(plane.Window, margin, margin), value);
        plane.CopyTo(padded);
        return padded;
    }

    /// <summary>How far <see cref="Smoothing.Tent(Plane{float}, int)"/> looks.</summary>
    public static int Reach(int octaves) => (1 << octaves) - 1;

    /// <summary>The tent filter of a plane that has one value all around it.</summary>
    public static Plane<float> Tent(Plane<float> plane, int octaves, float outside)
    {
        if (octaves == 0)
        {
            return plane.Crop(plane.Window);
        }

        using var padded = Around(plane, Reach(octaves), outside);
        return Smoothing.Tent(padded, octaves);
    }
}
