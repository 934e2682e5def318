using ChangeGrpc.Engine.Analysis.Teaching;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>What a review shows: a question in its surroundings, any part of the pair, and the map.</summary>
internal sealed class ReviewPictures(PairSurvey survey, Run run)
{
    private const int LongestSide = 768;

    /// <summary>The surroundings are so many times as wide as a question, and at least so many pixels.</summary>
    private const int Around = 3, LeastSurroundings = 64;

    private RasterGrid Grid => survey.Pair.Grid;

    /// <summary>The mapped change as a PNG file, and the window that it covers.</summary>
    public static (ByteString Picture, PixelWindow Window) Overview(CoarseMap map)
    {
        var (cells, step) = (map.Lattice.Cells, map.Lattice.Step);
        string picture = Pictures.Png(
            new View(cells, 1), cell => map.Probability.Span[cell] >= map.Threshold ? Palette.Change : default);
        return (Bytes(picture), Describe(new Rectangle(default, cells.Size * step)));
    }

    public Asking Show(Question question, bool withPictures)
    {
        var outline = MovedCoordinates.Of(question.Shape, at => Grid.Placement.ToPixel(at.X, at.Y));
        var box = outline.EnvelopeInternal;
        Rectangle Square(int side) =>
            new((int)Math.Round(box.Centre.X - side / 2.0), (int)Math.Round(box.Centre.Y - side / 2.0), side, side);
        int side = Math.Max(LeastSurroundings, Around * (int)Math.Round(box.MaxExtent));
        return new Asking
        {
            Question = question,
            Outline = { outline.Coordinates.SelectMany(at => (double[])[Math.Round(at.X, 3), Math.Round(at.Y, 3)]) },
            Surroundings = Describe(Square(side)),
            Pictures = withPictures ? Of(Describe(Square(Math.Min(4 * side, LongestSide)))) : null,
        };
    }

    public PairPictures Of(PixelWindow wanted)
    {
        int Across(long x) => (int)Math.Clamp(x, 0, Grid.Width);
        int Down(long y) => (int)Math.Clamp(y, 0, Grid.Height);
        var window = Rectangle.FromLTRB(
            Across(wanted.X), Down(wanted.Y), Across((long)wanted.X + wanted.Width), Down(
                (long)wanted.Y + wanted.Height));
        var view = window is { Width: > 0, Height: > 0 }
            ? View.Of(window, LongestSide)
            : throw new InvalidInputException(Reasons.InvalidOption, "view has no pixel of the grid.", "view");

        // Each date has its own stretch, since matching may have failed on a pair that needs a review.
        string Photograph(int date) => Pictures.Photograph(Dates[date].Shown, Dates[date].Stretches, view, run);
        return new PairPictures
        {
            Window = Describe(view.Window with { Size = view.Coarse.Size * view.Factor }),
            Before = Bytes(Photograph(0)),
            After = Bytes(Photograph(1)),
        };
    }

    private (RasterSource Shown, GreyScale[] Stretches)[] Dates => field ??=
    [
        Pictures.Stretched(survey.Pair.Before, run),
        Pictures.Stretched(survey.Pair.After.WithRolesOf(survey.Pair.Before.Bands), run),
    ];

    private static ByteString Bytes(string dataUrl) => ByteString.FromBase64(dataUrl[(dataUrl.IndexOf(',') + 1)..]);

    private static PixelWindow Describe(Rectangle window) =>
        new() { X = window.X, Y = window.Y, Width = window.Width, Height = window.Height };
}
