using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Series;

/// <summary>The breaks of a window. All but the state holds only where that is a break.</summary>
/// <param name="State">A <see cref="BreakState"/>.</param>
/// <param name="Look">The place of the first clear look that shows the break.</param>
/// <param name="LookBefore">That of the last clear look before it.</param>
/// <param name="Magnitude">
/// In the series' units: the new course less the old for one band, and the root mean square of that for several.
/// </param>
/// <param name="Types">A <see cref="Regions.ChangeType"/>.</param>
public sealed record Breaks(
    Plane<byte> State, Plane<float> Look, Plane<float> LookBefore, Plane<float> Magnitude, Plane<byte> Types)
    : IDisposable
{
    /// <summary>A window with no break.</summary>
    public static Breaks None(Rectangle window) =>
        new(new(window, BreakState.Same), new(window, 0), new(window, 0), new(window, 0), new(window, 0));

    /// <summary>Copies the pixels of a window that both cover.</summary>
    public void CopyTo(Breaks target, Rectangle window)
    {
        void Copy<T>(Plane<T> from, Plane<T> to)
            where T : unmanaged
        {
            using var part = from.Crop(window);
            part.CopyTo(to);
        }

        Copy(State, target.State);
        Copy(Look, target.Look);
        Copy(LookBefore, target.LookBefore);
        Copy(Magnitude, target.Magnitude);
        Copy(Types, target.Types);
    }

    public void Dispose()
    {
        State.Dispose();
        Look.Dispose();
        LookBefore.Dispose();
        Magnitude.Dispose();
        Types.Dispose();
    }
}
