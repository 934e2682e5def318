using System.Numerics;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Registration;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>Measures the shifts between two sources on one grid in windows, which see up to about 40 px.</summary>
internal sealed class TiePoints(RasterSource before, RasterSource after, Run run)
{
    /// <summary>Of the smallest window. Nothing is measured on a narrower grid.</summary>
    public const int LeastSide = 64;

    public const int UsualLattice = 7;

    /// <summary>Chance gives a tie now and then, but not so many that agree.</summary>
    public const int BeyondChance = 3;

    /// <summary>In pixels.</summary>
    private const float Agreeing = 3;

    private int Side => Math.Min(before.Grid.Width, before.Grid.Height) >= 2 * LeastSide ? 2 * LeastSide : LeastSide;

    /// <summary>The shifts of windows on a lattice, each at least half a window from the next.</summary>
    public List<Tie> Measure(int across) => [.. Look(Windows(before.Grid.Bounds, across))];

    /// <summary>The same away from the rim, where scans of any two places have the same frame.</summary>
    /// <returns>The ties, and the share of the windows that gave one.</returns>
    public (List<Tie> Ties, double Share) Probe(int across)
    {
        int Rim(int length) => Math.Clamp((length - Side) / 4, 0, length / 8);
        var inside = Rectangle.Inflate(before.Grid.Bounds, -Rim(before.Grid.Width), -Rim(before.Grid.Height));
        var windows = Windows(inside, across);
        List<Tie> ties = [.. Look(windows)];
        return (ties, (double)ties.Count / windows.Length);
    }

    /// <summary>Whether enough of them say the same to rule out chance.</summary>
    public static bool Agree(IReadOnlyList<Tie> ties) =>
        ties.Any(tie => ties.Count(other => Vector2.Distance(tie.Shift, other.Shift) <= Agreeing) >= BeyondChance);

    private IEnumerable<Tie> Look(Rectangle[] windows) => run
        .Map(new Matching(before with { AsBrightness = true }, after with { AsBrightness = true }), windows)
        .OfType<Tie>();

    private Rectangle[] Windows(Rectangle within, int across)
    {
        int side = Side;
        IEnumerable<int> Starts(int length)
        {
            int count = Math.Min(across, 2 * (length - side) / side + 2);
            return Enumerable.Range(0, count)
                .Select(place => (int)((long)(length - side) * place / (count - 1)))
                .Distinct();
        }

        return
        [
            .. from y in Starts(within.Height)
               from x in Starts(within.Width)
               select new Rectangle(within.X + x, within.Y + y, side, side),
        ];
    }

    private sealed record Matching(RasterSource Before, RasterSource After) : ITileTask<Tie?>
    {
        public Tie? Run(Rectangle window, TileContext context)
        {
            // Unrelated views peak at about 13 over the side.
            double convincing = 20.0 / window.Width;
            using var earlier = context.ReadPlane(Before, window);
            (double X, double Y, double Strength)? Look(Size from)
            {
                using var later = context.ReadPlane(After, window with { Location = window.Location + from });
                return PhaseCorrelation.Find(earlier, later);
            }

            // Windows that are far apart share less ground, so a large shift is measured again from nearby.
            var offset = Size.Empty;
            var found = Look(offset);
            if (found is var (x, y, _) && Math.Max(Math.Abs(x), Math.Abs(y)) > 2)
            {
                offset = new Size((int)Math.Round(x), (int)Math.Round(y));
                found = Look(offset);
            }

            return found is var (right, down, strength) && strength >= convincing
                && Math.Max(Math.Abs(right), Math.Abs(down)) <= 2.5
                ? new Tie(
                    new Vector2(window.X, window.Y) + new Vector2(window.Width / 2f),
                    new Vector2(offset.Width + (float)right, offset.Height + (float)down))
                : null;
        }
    }
}
