namespace ChangeGrpc.Imaging.Indices;

/// <summary>How a primitive changed in a block.</summary>
/// <param name="Amount">The share of the block that it gained or lost, cell by cell.</param>
/// <param name="Net">The share that it gained in all.</param>
public readonly record struct PrimitiveChange(double Amount, double Net);
