using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>What a sample of a model's heights tells of how they were stored.</summary>
/// <param name="Step">What they were rounded to; zero if they were not.</param>
/// <param name="Highest">How far they reach from zero.</param>
/// <param name="HasLoneZeros">Whether some are zero, and no others are near that.</param>
public sealed record HeightValues(double Step, double Highest, bool HasLoneZeros)
{
    /// <summary>In metres. Hardly a coast is so steep all along that nothing lies between the sea and this.</summary>
    public const float FarFromZero = 25;

    /// <param name="scale">With the offset, what turned the stored values into these.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static HeightValues Of(ReadOnlySpan<float> heights, double scale, double offset)
    {
        (float lowest, float highest, bool hasZeros) = (float.MaxValue, 0, false);
        (bool isWhole, bool hasSteps, double last) = (true, false, double.NaN);
        foreach (float height in heights)
        {
            double stored = (height - offset) / scale;
            isWhole &= Math.Abs(stored - Math.Round(stored)) < 0.02;

            // A drawn surface of a few levels has whole numbers too, but they are exact, and seldom one step apart.
            hasSteps |= Math.Abs(Math.Round(stored - last)) == 1;
            last = stored;
            hasZeros |= height == 0;
            lowest = height == 0 ? lowest : Math.Min(lowest, Math.Abs(height));
            highest = Math.Max(highest, Math.Abs(height));
        }

        double step = isWhole && hasSteps ? Math.Abs(scale) : 0;
        return new(step, highest, hasZeros && lowest > FarFromZero && highest > 0);
    }
}
