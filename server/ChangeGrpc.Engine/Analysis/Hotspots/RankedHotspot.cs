using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Regions;
using ChangeGrpc.V1;
using Google.Protobuf;
using Polygon = NetTopologySuite.Geometries.Polygon;

namespace ChangeGrpc.Engine.Analysis.Hotspots;

/// <summary>A hot spot as it is streamed, with its place in pixels.</summary>
/// <param name="Shape">Its outline.</param>
/// <param name="Peak">The middle of its most changed cell.</param>
internal sealed record RankedHotspot(Hotspot Message, Polygon Shape, Point Peak)
{
    private const int WidestView = 768;

    /// <summary>Measures a region of cells. Its rank is left for the caller to set.</summary>
    /// <param name="confidence">Of a mean intensity, if the map has one.</param>
    public static RankedHotspot Of(
        List<PixelRun> region, ChangeDensity density, GroundArea ground, Func<double, double>? confidence)
    {
        var message = new Hotspot { PeakDensity = region.Max(cells => cells.Peak), AreaUnit = ground.Unit };
        var votes = default(TypeVotes);
        (long valid, long changed, double intensity, int most, Point peak) = (0, 0, 0, -1, default);
        foreach (var cell in region.SelectMany(
            cells => Enumerable.Range(cells.Left, cells.Length).Select(x => new Point(x, cells.Y))))
        {
            var pixels = density.Pixels(cell);
            var counts = density.Counts(cell);
            double pixelArea = ground.At(pixels.X + pixels.Width / 2.0, pixels.Y + pixels.Height / 2.0);
            message.Area += pixelArea * pixels.Width * pixels.Height;
            message.ChangedArea += pixelArea * counts.Changed;
            intensity += density.Intensity(cell);
            (valid, changed, votes) = (valid + counts.Valid, changed + counts.Changed, votes + density.Votes(cell));
            (most, peak) = counts.Changed > most ? (counts.Changed, pixels.Location + pixels.Size / 2) : (most, peak);
        }

        var scene = ground.Grid.Size;
        var rings = Outline.Trace(CollectionsMarshal.AsSpan(region)).ConvertAll(ring => ring.ConvertAll(corner =>
            new Point(
                Math.Min(corner.X * density.Cell, scene.Width), Math.Min(corner.Y * density.Cell, scene.Height))));
        if (confidence is not null)
        {
            message.Confidence = confidence(intensity / Math.Max(1, changed));
        }

        message.Density = (double)changed / valid;
        message.Type = votes == default ? "" : ChangeTypes.Name(votes.Dominant);
        var shape = Geometries.Polygon(rings);
        message.Wkb = ByteString.CopyFrom(Geometries.ToWkb(shape, ground.Grid.Placement));
        return new RankedHotspot(message, shape, peak);
    }

    /// <summary>A square of the scene that shows the hot spot, or the heart of a very large one.</summary>
    public Rectangle Surroundings(Size scene)
    {
        var bounds = Shape.EnvelopeInternal;
        var box = Rectangle.FromLTRB((int)bounds.MinX, (int)bounds.MinY, (int)bounds.MaxX, (int)bounds.MaxY);
        int extent = Math.Max(Math.Max(box.Width, box.Height), 64);
        int side = Math.Min(Math.Min(extent, WidestView), Math.Min(scene.Width, scene.Height));
        var middle = extent > side ? Peak : box.Location + box.Size / 2;
        return new Rectangle(
            Math.Clamp(middle.X - side / 2, 0, scene.Width - side),
            Math.Clamp(middle.Y - side / 2, 0, scene.Height - side),
            side,
            side);
    }
}
