namespace ChangeGrpc.Imaging.Accuracy;

/// <summary>An estimate and half the width of its 95% confidence interval.</summary>
public readonly record struct Interval(double Value, double Margin);
