using ChangeGrpc.Gdal;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;

namespace ChangeGrpc.Engine.Reading.Vectors;

/// <summary>Coordinates whose x repeats round the globe, seen from a window that may run past their end.</summary>
/// <param name="Period">The x of once round: 360 in degrees.</param>
internal sealed record Antimeridian(double Period, Envelope Window)
{
    /// <summary>The period of longitudes or of a cylindrical projection, such as Mercator's; else null.</summary>
    public static double? PeriodOf(Crs system)
    {
        if (system.FullTurn is not null || system.IsLocal)
        {
            return system.FullTurn;
        }

        try
        {
            using var degrees = Crs.Parse(FeaturePlacer.Degrees);
            var at = degrees.Transform([(-135, 10), (-45, 10), (45, 10), (135, 10), (135, 50)], system);

            // The projection's own edge lies in at most one of the three steps.
            double quarter = Enumerable.Range(0, 3).Select(step => at[step + 1].X - at[step].X).Order().ElementAt(1);
            bool isCylinder = Math.Abs(at[4].X - at[3].X) < 1e-9 * quarter
                && at[..4].All(point => Math.Abs(point.Y - at[0].Y) < 1e-9 * quarter);
            return isCylinder ? 4 * quarter : null;
        }
        catch (GdalException)
        {
            return null;
        }
    }

    /// <summary>A part at each of its places, a period apart, that reaches the window.</summary>
    public IEnumerable<Geometry> Repeat(Geometry part) => Copies(Unwrap(part));

    /// <summary>
    /// A part with corners at 179 and -179 degrees is two degrees wide, if it then reaches the window. Otherwise it is
    /// taken as written, since it may as well be a box round most of the world.
    /// </summary>
    public Geometry Unwrap(Geometry part)
    {
        if (part.EnvelopeInternal.Width <= Period / 2)
        {
            return part;
        }

        double start = part.Coordinate.X;
        var narrow = MovedCoordinates.Of(part, at => (at.X - Period * Math.Round((at.X - start) / Period), at.Y));
        double share = narrow.EnvelopeInternal.Width / Period;
        return share is > 1e-9 and < 0.25 && Copies(narrow).Any() ? narrow : part;
    }

    private IEnumerable<Geometry> Copies(Geometry part)
    {
        var box = part.EnvelopeInternal;
        return ((double[])[0, -Period, Period])
            .Where(shift => Window.Intersects(new Envelope(box.MinX + shift, box.MaxX + shift, box.MinY, box.MaxY)))
            .Select(shift => shift == 0 ? part : AffineTransformation.TranslationInstance(shift, 0).Transform(part));
    }
}
