namespace ChangeGrpc.Imaging.Accuracy;

/// <summary>A point of a ROC curve: the rates of calling every score of at least the threshold changed.</summary>
public readonly record struct RocPoint(double FalseAlarms, double Hits, float Threshold)
{
    /// <summary>Given the unchanged pixels for each changed one.</summary>
    public double F1(double odds) => 2 * Hits / (1 + Hits + odds * FalseAlarms);
}
