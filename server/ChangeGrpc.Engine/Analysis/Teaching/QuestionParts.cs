using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using Point = System.Drawing.Point;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>What the engine asks of the protocol's <see cref="Question"/>.</summary>
internal static class QuestionParts
{
    extension(Question question)
    {
        public bool IsCheck => question.Purpose == Purpose.Check;

        /// <summary>Whether it was answered yes or no.</summary>
        public bool IsJudged => question.Answer is Answer.Yes or Answer.No;

        /// <summary>Its one valid polygon, line or point, in a grid's map coordinates.</summary>
        public Geometry Shape => Parse(question.Wkb);

        public Question At(Geometry shape) => new(question) { Wkb = ByteString.CopyFrom(shape.AsBinary()) };

        /// <param name="corners">Of pixels.</param>
        public Question Outlined(IReadOnlyList<Point> corners, RasterGrid grid) => new(question)
        {
            Wkb = ByteString.CopyFrom(Geometries.ToWkb(Geometries.Polygon([corners]), grid.Placement)),
        };

        /// <summary>A pixel in it, which may lie off the grid.</summary>
        public Point Pixel(RasterGrid grid)
        {
            var inside = question.Shape.InteriorPoint;
            var (column, row) = grid.Placement.ToPixel(inside.X, inside.Y);
            return new Point((int)Math.Floor(column), (int)Math.Floor(row));
        }
    }

    private static Geometry Parse(ByteString wkb)
    {
        try
        {
            if (FeatureParts.Of(wkb.ToByteArray()).Select(FeatureParts.Valid).SelectMany(FeatureParts.Simple)
                .MaxBy(part => part.Area) is { } shape)
            {
                return shape;
            }
        }
        catch (Exception failure) when (failure is ParseException or ArgumentException or IOException)
        {
            // It is refused below.
        }

        throw new InvalidInputException(Reasons.InvalidOption, "An answer has no polygon or point as WKB.", "answers");
    }
}
