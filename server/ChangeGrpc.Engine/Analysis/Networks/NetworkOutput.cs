using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>An output of a network that may be its map of change.</summary>
/// <param name="IsGuess">Whether it holds probabilities only as long as no value says otherwise.</param>
internal sealed record NetworkOutput(string Name, NetworkValues Values, bool IsGuess = false)
{
    /// <summary>Operators whose results may be any number, whatever went into them.</summary>
    private static readonly string[] Unbounded =
    [
        "Conv", "ConvTranspose", "ConvInteger", "QLinearConv", "Gemm", "MatMul", "MatMulInteger", "QLinearMatMul",
        "Einsum", "BatchNormalization", "InstanceNormalization", "LayerNormalization", "LogSoftmax", "Shape",
    ];

    /// <summary>Operators that keep values from 0 to 1, or may have such an operator inside them.</summary>
    private static readonly string[] Squashing =
    [
        "Sigmoid", "HardSigmoid", "Softmax", "Hardmax", "Exp", "Tanh", "Clip", "Greater", "GreaterOrEqual", "Less",
        "LessOrEqual", "If", "Loop",
    ];

    /// <summary>The output that was asked for, or else all that hold numbers.</summary>
    public static NetworkOutput[] Candidates(NetworkFile network, NetworkSettings settings)
    {
        var (graph, wanted) = (network.Model.Graph, settings.NetworkOutput);
        OnnxValue[] outputs =
        [
            .. graph.Outputs.Where(output => Tensors.Gives(output.Type?.Tensor?.Element ?? OnnxElement.Unknown))
                .DistinctBy(output => output.Name),
        ];
        var makers = graph.Nodes.SelectMany(node => node.Outputs, (node, name) => (name, node))
            .ToLookup(made => made.name, made => made.node);
        NetworkOutput Describe(OnnxValue output) => settings.NetworkValues != NetworkValues.Unspecified
            ? new NetworkOutput(output.Name, settings.NetworkValues)
            : Judge(output, makers);
        NetworkOutput[] found = [.. outputs.Where(output => wanted is "" || output.Name == wanted).Select(Describe)];
        return found.Length > 0
            ? found
            : throw network.Refusal(outputs.Length == 0 ? "has no output of numbers"
                : $"has no output {NetworkFile.Quote(wanted)}. Choose --network-output among "
                    + List(outputs.Select(output => output.Name)));
    }

    public static string List(IEnumerable<string> names) => string.Join(", ", names.Take(6).Select(NetworkFile.Quote));

    /// <summary>By its type, and by the operators between it and the network's last layer.</summary>
    private static NetworkOutput Judge(OnnxValue output, ILookup<string, OnnxNode> makers)
    {
        if (output.Type.Tensor.Element is not (OnnxElement.Float32 or OnnxElement.Float16 or OnnxElement.Float64))
        {
            return new(output.Name, NetworkValues.Classes);
        }

        HashSet<string> seen = [output.Name, ""];
        for (Queue<string> waiting = new([output.Name]); waiting.TryDequeue(out string? name);)
        {
            foreach (var node in makers[name].Where(node => !Unbounded.Contains(node.Operator)))
            {
                if (node.Operator == "ArgMax")
                {
                    return new(output.Name, NetworkValues.Classes);
                }

                if (Squashing.Contains(node.Operator) || node.Domain is not ("" or "ai.onnx"))
                {
                    return new(output.Name, NetworkValues.Probabilities, IsGuess: true);
                }

                node.Inputs.Where(seen.Add).ToList().ForEach(waiting.Enqueue);
            }
        }

        return output.Name.Contains("prob", StringComparison.OrdinalIgnoreCase)
            ? new(output.Name, NetworkValues.Probabilities, IsGuess: true)
            : new(output.Name, NetworkValues.Logits);
    }
}
