namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>Finds out whether any part of a network would have the runtime open another file.</summary>
internal static class ExternalData
{
    /// <summary>The operator that stands for a compiled network, which it may name by a path.</summary>
    private const string Compiled = "EPContext";

    public static bool IsIn(OnnxModel model) =>
        IsIn(model.Graph)
        || model.Training.Any(training => training.Starts.Concat(training.Steps).Any(IsIn))
        || model.Functions.Any(function => function.Nodes.Any(IsIn) || function.Defaults.Any(IsIn));

    private static bool IsIn(OnnxGraph graph) =>
        graph.Weights.Any(IsIn) || graph.SparseWeights.Any(IsIn) || graph.Nodes.Any(IsIn);

    private static bool IsIn(OnnxNode node) => node.Operator == Compiled || node.Attributes.Any(IsIn);

    private static bool IsIn(OnnxAttribute attribute) =>
        attribute.Tensor.Concat(attribute.Tensors).Any(IsIn)
        || attribute.SparseTensor.Concat(attribute.SparseTensors).Any(IsIn)
        || attribute.Graph.Concat(attribute.Graphs).Any(IsIn);

    private static bool IsIn(OnnxSparseTensor sparse) => sparse.Values.Concat(sparse.Places).Any(IsIn);

    private static bool IsIn(OnnxTensor tensor) =>
        tensor.ExternalData.Count > 0 || tensor.Location.Any(place => place != 0);
}
