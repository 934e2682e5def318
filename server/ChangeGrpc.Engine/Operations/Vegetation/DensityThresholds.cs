namespace ChangeGrpc.Engine.Operations.Vegetation;

/// <summary>The densities from which vegetation counts at each date, and from which loss and gain do.</summary>
internal sealed record DensityThresholds(double Before = 1, double After = 1, double Loss = 1, double Gain = 1);
