using System.Numerics.Tensors;

namespace ChangeGrpc.Imaging.Regions;

/// <summary>The pixels of a row from <c>Left</c> up to, but not including, <c>Right</c>.</summary>
/// <param name="Sum">The total of some value over them.</param>
/// <param name="Peak">Its highest.</param>
public readonly record struct PixelRun(
    int Y, int Left, int Right, double Sum = 0, float Peak = 0, TypeVotes Votes = default)
{
    public int Length => Right - Left;

    /// <summary>Adds a stretch of a row to that row's runs, going on with the last run if the stretch does.</summary>
    /// <param name="start">Where the stretch begins.</param>
    /// <param name="code">The value of the mask that makes a run.</param>
    /// <param name="values">What <see cref="Sum"/> and <see cref="Peak"/> are taken of; may be empty.</param>
    /// <param name="types">What <see cref="Votes"/> are taken of; may be empty.</param>
    public static void Append(
        List<PixelRun> row,
        Point start,
        ReadOnlySpan<byte> mask,
        byte code,
        ReadOnlySpan<float> values,
        ReadOnlySpan<byte> types = default)
    {
        for (int right = 0; mask[right..].IndexOf(code) is >= 0 and int gap;)
        {
            int left = right + gap;
            right = mask[left..].IndexOfAnyExcept(code) is >= 0 and int length ? left + length : mask.Length;
            var run = new PixelRun(start.Y, start.X + left, start.X + right);
            if (row.Count > 0 && row[^1].Right == run.Left)
            {
                run = row[^1] with { Right = run.Right };
                row.RemoveAt(row.Count - 1);
            }

            run = types.IsEmpty ? run : run with { Votes = run.Votes + TypeVotes.Of(types[left..right]) };
            row.Add(values.IsEmpty ? run : run.Including(values[left..right]));
        }
    }

    private PixelRun Including(ReadOnlySpan<float> values)
    {
        // One value at a time, so that the total does not depend on where a tile ends.
        double sum = Sum;
        foreach (float value in values)
        {
            sum += value;
        }

        return this with { Sum = sum, Peak = Math.Max(Peak, TensorPrimitives.Max(values)) };
    }
}
