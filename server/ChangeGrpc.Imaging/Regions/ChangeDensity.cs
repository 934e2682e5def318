using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Regions;

/// <summary>
/// The changed share of half-overlapping patches, and the hot spots that they form (Li et al. 2017).
/// </summary>
/// <remarks>
/// <code>
/// density = changed pixels / valid pixels
/// </code>
/// Pixels are counted in cells of half a patch, and a patch is two cells by two. The last patches of a row or column
/// are cut at the scene's edge. A patch with data on less than a quarter of its pixels is never salient.
/// </remarks>
public sealed class ChangeDensity
{
    /// <summary>A salient patch lies this many standard deviations over the mean. The paper gives no rule.</summary>
    private const double SalientDeviations = 2;

    /// <summary>In a still scene, a few stray pixels would otherwise be a hot spot.</summary>
    private const double LeastThreshold = 0.05;

    /// <summary>A patch that is half changed is salient, however much changed elsewhere.</summary>
    private const double GreatestThreshold = 0.5;

    private readonly Size scene;
    private readonly int[,] valid;
    private readonly int[,] changed;
    private TypeVotes[,]? votes;
    private double[,]? intensities;

    /// <param name="patch">The side of a patch in pixels: an even number.</param>
    public ChangeDensity(Size scene, int patch)
    {
        this.scene = scene;
        Cell = patch / 2;
        Patches = new Size(Math.Max(1, (scene.Width - 1) / Cell), Math.Max(1, (scene.Height - 1) / Cell));
        valid = new int[Patches.Height + 1, Patches.Width + 1];
        changed = new int[Patches.Height + 1, Patches.Width + 1];
    }

    /// <summary>The side of a cell in pixels, which is also the step from patch to patch.</summary>
    public int Cell { get; }

    /// <summary>How many patches there are across and down.</summary>
    public Size Patches { get; }

    /// <summary>Counts a tile of a change map.</summary>
    /// <param name="types">The <see cref="ChangeType"/> of each changed pixel, and no type elsewhere.</param>
    public void Add(Plane<byte> mask, Plane<byte>? types = null, Plane<float>? intensity = null)
    {
        var window = mask.Window;
        for (int y = window.Top; y < window.Bottom; y++)
        {
            for (int column = window.Left / Cell; column * Cell < window.Right; column++)
            {
                int left = Math.Max(window.Left, column * Cell);
                var part = mask.Row(y).Slice(left - window.Left, Math.Min(window.Right, (column + 1) * Cell) - left);
                valid[y / Cell, column] += part.Length - part.Count(ChangeMask.NoData);
                changed[y / Cell, column] += part.Count(ChangeMask.Changed);
                if (part.Contains(ChangeMask.Changed))
                {
                    Describe(part, new Rectangle(left, y, part.Length, 1), types, intensity);
                }
            }
        }
    }

    /// <summary>The changed share of a patch's valid pixels; NaN if it has none.</summary>
    public float Of(int column, int row) =>
        (float)((double)InPatch(changed, column, row) / InPatch(valid, column, row));

    /// <summary>The pixels of a cell that lie in the scene.</summary>
    public Rectangle Pixels(Point cell) =>
        Rectangle.Intersect(new Rectangle(cell.X * Cell, cell.Y * Cell, Cell, Cell), new Rectangle(default, scene));

    public (int Valid, int Changed) Counts(Point cell) => (valid[cell.Y, cell.X], changed[cell.Y, cell.X]);

    public TypeVotes Votes(Point cell) => votes?[cell.Y, cell.X] ?? default;

    /// <summary>The sum of the intensity over a cell's changed pixels.</summary>
    public double Intensity(Point cell) => intensities?[cell.Y, cell.X] ?? 0;

    /// <summary>Two standard deviations over the mean patch, but neither negligible nor out of reach.</summary>
    public double AutomaticThreshold()
    {
        (double count, double sum, double squares) = (0, 0, 0);
        foreach (var patch in Positions(Patches).Where(HasEnoughData))
        {
            double density = Of(patch.X, patch.Y);
            (count, sum, squares) = (count + 1, sum + density, squares + density * density);
        }

        double mean = sum / Math.Max(1, count);
        double deviation = Math.Sqrt(Math.Max(0, squares / Math.Max(1, count) - mean * mean));
        return Math.Clamp(mean + SalientDeviations * deviation, LeastThreshold, GreatestThreshold);
    }

    /// <summary>
    /// The regions that salient patches cover, as runs of cells whose peak is the density of a patch.
    /// </summary>
    public List<List<PixelRun>> Hotspots(double threshold)
    {
        List<List<PixelRun>> hotspots = [];
        var finder = new RegionFinder(hotspots.Add);
        int columns = (scene.Width - 1) / Cell + 1;
        float[] peaks = new float[columns];
        for (int row = 0; row * Cell < scene.Height; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                peaks[column] = Math.Max(
                    Math.Max(Salience(column - 1, row - 1, threshold), Salience(column, row - 1, threshold)),
                    Math.Max(Salience(column - 1, row, threshold), Salience(column, row, threshold)));
            }

            List<PixelRun> runs = [];
            PixelRun.Append(runs, new Point(0, row), [.. peaks.Select(peak => (byte)Math.Sign(peak))], 1, peaks);
            finder.AddRow(runs);
        }

        finder.Finish();
        return hotspots;
    }

    /// <summary>Adds up the types and the intensity of the changed pixels in a cell's part of a row.</summary>
    private void Describe(ReadOnlySpan<byte> mask, Rectangle part, Plane<byte>? types, Plane<float>? intensity)
    {
        var (row, column) = (part.Y / Cell, part.X / Cell);
        if (types is not null)
        {
            votes ??= new TypeVotes[Patches.Height + 1, Patches.Width + 1];
            votes[row, column] += TypeVotes.Of(types.Row(part.Y, part));
        }

        if (intensity is not null)
        {
            intensities ??= new double[Patches.Height + 1, Patches.Width + 1];
            var values = intensity.Row(part.Y, part);
            for (int x = 0; x < mask.Length; x++)
            {
                intensities[row, column] += mask[x] == ChangeMask.Changed ? values[x] : 0;
            }
        }
    }

    /// <summary>The density of a salient patch; zero for any other, or for one beyond the scene.</summary>
    private float Salience(int column, int row, double threshold) =>
        new Rectangle(default, Patches).Contains(column, row)
        && Of(column, row) >= (float)threshold && HasEnoughData(new Point(column, row)) ? Of(column, row) : 0;

    private bool HasEnoughData(Point patch)
    {
        long width = Math.Min(2 * Cell, scene.Width - patch.X * Cell);
        long height = Math.Min(2 * Cell, scene.Height - patch.Y * Cell);
        return 4L * InPatch(valid, patch.X, patch.Y) >= width * height;
    }

    private static int InPatch(int[,] cells, int column, int row) =>
        cells[row, column] + cells[row, column + 1] + cells[row + 1, column] + cells[row + 1, column + 1];

    private static IEnumerable<Point> Positions(Size size) =>
        Enumerable.Range(0, size.Height).SelectMany(y => Enumerable.Range(0, size.Width).Select(x => new Point(x, y)));
}
