using System.Text.RegularExpressions;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>How a network takes two dates.</summary>
/// <param name="Names">Of its one input, or of those of the earlier and the later date.</param>
/// <param name="Axes">
/// Of an input, from the slowest: N for the batch, T for the date, C for the band, H and W. "TC" is one axis that has
/// the bands of both dates.
/// </param>
/// <param name="Bands">Of one date. This and the sizes are null where the network takes any.</param>
internal sealed partial record InputLayout(
    string[] Names, string[] Axes, OnnxElement Element, int Batch, int? Bands, int? Width, int? Height)
{
    /// <summary>A last axis that is no longer than this may be that of the bands.</summary>
    private const int MostBandsLast = 32;

    private const long MostValues = 1 << 29;

    public static InputLayout Of(NetworkFile network)
    {
        // Older files list their weights among their inputs.
        var weights = network.Model.Graph.Weights.Select(weight => weight.Name).ToHashSet();
        OnnxValue[] inputs = [.. network.Model.Graph.Inputs.Where(input => !weights.Contains(input.Name))];
        if (inputs.Length is not (1 or 2))
        {
            throw network.Refusal($"has {inputs.Length} inputs, but must have one for each date, or one for both");
        }

        inputs = inputs is [var first, var second] && Later().IsMatch(first.Name) && Earlier().IsMatch(second.Name)
            ? [second, first]
            : inputs;
        var element = inputs[0].Type?.Tensor?.Element ?? OnnxElement.Unknown;
        if (!Tensors.Takes(element))
        {
            throw network.Refusal("takes a type of values other than float32, float16, float64 or uint8");
        }

        long[] shape = ShapeOf(inputs[0]);
        if (inputs[^1].Type?.Tensor?.Element != element || !shape.SequenceEqual(ShapeOf(inputs[^1])))
        {
            throw network.Refusal("has two inputs that differ in shape or type, so they are not two dates");
        }

        string[] axes = AxesOf(shape, hasBothDates: inputs.Length == 1) ?? throw network.Refusal(
            $"takes {string.Join(" x ", shape.Take(8).Select(length => length > 0 ? $"{length}" : "any"))} values, "
            + "which are not the bands of two dates. A network for one image cannot map change");
        int? Length(string axis) => Array.IndexOf(axes, axis) is >= 0 and int place && shape[place] > 0
            ? (int)Math.Min(shape[place], int.MaxValue)
            : null;
        return new InputLayout(
            [.. inputs.Select(input => input.Name)],
            axes,
            element,
            Length("N") ?? 1,
            Length("C") ?? Length("TC") / 2,
            Length("W"),
            Length("H"));
    }

    /// <summary>Whether a batch of windows can be held in one array.</summary>
    public bool Holds(int bands, Size window) => 2.0 * Batch * bands * window.Width * window.Height <= MostValues;

    public long[] Shape(int bands, Size window) =>
        [.. Axes.Select(axis => axis.Aggregate(1L, (length, part) => length * Length(part, bands, window)))];

    /// <summary>Puts a window into the inputs, which lie one after the other.</summary>
    /// <param name="planes">The earlier bands and then the later ones.</param>
    /// <param name="place">Its place in the batch.</param>
    public void Pack(BandStack planes, int place, Span<float> inputs)
    {
        var (bands, window) = (planes.Count / 2, planes.Window.Size);
        string order = (Names.Length == 2 ? "T" : "") + string.Concat(Axes);
        int Stride(char axis) => !order.Contains(axis) ? 0 : order[(order.IndexOf(axis) + 1)..]
            .Aggregate(1, (stride, faster) => stride * Length(faster, bands, window));
        int step = Stride('W');
        foreach (var (index, plane) in planes.Index())
        {
            var target = inputs[(place * Stride('N') + index / bands * Stride('T') + index % bands * Stride('C'))..];
            var values = plane.Span;
            if (step == 1)
            {
                values.CopyTo(target);
                continue;
            }

            for (int pixel = 0; pixel < values.Length; pixel++)
            {
                target[pixel * step] = values[pixel];
            }
        }
    }

    public override string ToString() =>
        $"{(Names.Length == 2 ? "two inputs" : "one input")} of "
        + $"{string.Join(" × ", Axes).Replace('T', '2')}, in {Element.ToString().ToLowerInvariant()}";

    private int Length(char axis, int bands, Size window) =>
        axis switch { 'N' => Batch, 'T' => 2, 'C' => bands, 'H' => window.Height, _ => window.Width };

    /// <summary>Zero for an axis of any length. An input that declares no shape is taken to have the usual.</summary>
    private static long[] ShapeOf(OnnxValue input) => input.Type?.Tensor?.Shape is { } shape
        ? [.. shape.Axes.Select(axis => Math.Max(0, axis.Length))]
        : [0, 0, 0, 0];

    private static string[]? AxesOf(long[] shape, bool hasBothDates)
    {
        if (shape.Length is < 3 or > 5)
        {
            return null;
        }

        bool areBandsLast = shape[^1] is > 0 and <= MostBandsLast && shape[^1] != shape[^2]
            && (shape[^3] == 0 || shape[^3] > shape[^1]);
        bool areOdd = (areBandsLast ? shape[^1] : shape[^3]) % 2 == 1;
        string[] Image(string bands) => areBandsLast ? ["H", "W", bands] : [bands, "H", "W"];
        return (hasBothDates, shape) switch
        {
            (false, [_, _, _]) => Image("C"),
            (false, [_, _, _, _]) => ["N", .. Image("C")],
            (true, [_, _, _]) when !areOdd => Image("TC"),
            (true, [_, _, _, _]) when !areOdd => ["N", .. Image("TC")],
            (true, [2, _, _, _]) => ["T", .. Image("C")],
            (true, [_, 2 or 0, _, _, _]) => ["N", "T", .. Image("C")],
            (true, [_, _, 2 or 0, _, _]) when !areBandsLast => ["N", "C", "T", "H", "W"],
            _ => null,
        };
    }

    [GeneratedRegex("after|post|later|new|t2", RegexOptions.IgnoreCase)]
    private static partial Regex Later();

    [GeneratedRegex("before|pre|earl|old|t1", RegexOptions.IgnoreCase)]
    private static partial Regex Earlier();
}
