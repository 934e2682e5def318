using System.Numerics.Tensors;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>Turns what a network gives for a window into the probability of change.</summary>
internal static class ChangeProbability
{
    /// <param name="channels">They are overwritten.</param>
    /// <param name="classes">Those of change; if there are none, all but class 0. A lone score is class 1's.</param>
    public static Plane<float> Of(BandStack channels, NetworkValues values, int[] classes)
    {
        bool IsChange(int number) => classes.Length == 0 ? number != 0 : classes.Contains(number);
        var change = new Plane<float>(channels.Window, 0);
        if (channels.Count == 1 && values == NetworkValues.Classes)
        {
            Span<float> numbers = channels[0].Span, target = change.Span;
            for (int pixel = 0; pixel < numbers.Length; pixel++)
            {
                target[pixel] = float.IsNaN(numbers[pixel]) ? float.NaN : IsChange((int)numbers[pixel]) ? 1 : 0;
            }

            return change;
        }

        // The sigmoid of a lone logit is its softmax against zero.
        using var other = new Plane<float>(channels.Window, values == NetworkValues.Logits ? 0 : 1);
        Plane<float>[] scores = channels.Count == 1 ? [other, channels[0]] : [.. channels];
        if (values == NetworkValues.Logits)
        {
            Exponentiate(scores);
        }
        else if (channels.Count == 1)
        {
            Arithmetic.Subtract(other.Span, channels[0].Span, other.Span);
        }

        using var total = new Plane<float>(channels.Window, float.Epsilon);
        foreach (var (number, score) in scores.Index())
        {
            TensorPrimitives.Add(total.Span, score.Span, total.Span);
            if (IsChange(number))
            {
                TensorPrimitives.Add(change.Span, score.Span, change.Span);
            }
        }

        Arithmetic.Divide(change.Span, total.Span);
        return change;
    }

    /// <summary>Less each pixel's highest logit, so that none overflows.</summary>
    private static void Exponentiate(Plane<float>[] logits)
    {
        using var highest = logits[0].Crop(logits[0].Window);
        Array.ForEach(logits[1..], logit => TensorPrimitives.Max(highest.Span, logit.Span, highest.Span));
        foreach (var logit in logits)
        {
            Span<float> values = logit.Span, top = highest.Span;
            for (int pixel = 0; pixel < values.Length; pixel++)
            {
                // The vectorised function would round differently from one vector width to another.
                values[pixel] = values[pixel] == top[pixel] ? 1 : MathF.Exp(values[pixel] - top[pixel]);
            }
        }
    }
}
