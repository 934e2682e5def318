using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Sharpness;

/// <summary>Tells an image that was enlarged by repeating its pixels, whose steps look like fine detail.</summary>
public static class RepeatedPixels
{
    /// <summary>Fewer blocks than this could be things on the ground.</summary>
    private const int FewestBlocks = 4;

    /// <summary>How many times it was enlarged both ways; one if it was not.</summary>
    public static double Factor(Plane<float> plane) => Math.Min(
        Period(plane.Width, plane.Height, (line, along) => plane.Span[along * plane.Width + line]),
        Period(plane.Height, plane.Width, (line, along) => plane.Span[line * plane.Width + along]));

    /// <summary>The distance between the lines that differ from the line before, if that is regular.</summary>
    private static double Period(int lines, int length, Func<int, int, float> value)
    {
        int[] steps =
        [
            .. Enumerable.Range(1, lines - 1).Where(line => Enumerable.Range(0, length)
                .Any(along => Math.Abs(value(line, along) - value(line - 1, along)) > 0)),
        ];
        int[] gaps = [.. steps.Zip(steps.Skip(1), (one, next) => next - one)];
        return gaps.Length >= FewestBlocks && gaps.Max() - gaps.Min() <= 1 ? gaps.Average() : 1;
    }
}
