using ChangeGrpc.Gdal;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>What the user said of one date.</summary>
/// <param name="Roles">Of all the bands in turn; may be empty.</param>
internal sealed record ImageOptions(
    IReadOnlyList<string> Roles, Sensor Sensor, bool KeepCollar, bool KeepClouds, InputFile? Elevation)
{
    /// <summary>
    /// In pixels: what is read around the area of interest, for windows and registration to look at.
    /// </summary>
    public const int Margin = 16;

    public ImageOptions(BandSettings bands, bool keepCollar, bool keepClouds, InputFile? elevation)
        : this(bands.Bands, bands.Sensor, keepCollar, keepClouds, elevation)
    {
    }

    public static ImageOptions None { get; } = new([], Sensor.Unspecified, false, false, null);

    /// <summary>Gives the window of a grid that holds the area of interest, where that is known.</summary>
    public Func<RasterGrid, Rectangle?>? Area { get; init; }

    /// <summary>Whether its values are heights, which are read in metres, and of which zero is no collar.</summary>
    public bool HoldsHeights { get; init; }

    /// <summary>The unit of those, whatever their files say.</summary>
    public HeightUnit HeightUnit { get; init; }

    /// <summary>Whether it is opened only to be described.</summary>
    public bool HeadersOnly { get; init; }

    /// <summary>Whether it holds many dates, which are read one after another.</summary>
    public bool IsStack { get; init; }

    /// <summary>What is read of a delivery on a grid. It is empty if the area misses that, and null for all.</summary>
    /// <param name="margins">Two for one of its files, since resampling and growing a mask look further still.</param>
    public Rectangle? Window(RasterGrid grid, int margins = 1)
    {
        // The area may lie just beside a sheet, and its margin on it.
        int margin = margins * Margin;
        if (grid.Transform is null
            || Area?.Invoke(grid.Crop(Rectangle.Inflate(grid.Bounds, margin, margin))) is not { } found)
        {
            return null;
        }

        var window = Rectangle.Inflate(found with { X = found.X - margin, Y = found.Y - margin }, margin, margin);
        window.Intersect(grid.Bounds);
        return found is { Width: > 0, Height: > 0 } && window is { Width: > 0, Height: > 0 }
            ? window
            : Rectangle.Empty;
    }
}
