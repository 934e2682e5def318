namespace ChangeGrpc.Imaging.Accuracy;

/// <summary>An estimate with the limits of its 95% confidence interval, which need not lie evenly around it.</summary>
public readonly record struct Limits(double Value, double Low, double High)
{
    public double Width => High - Low;

    /// <summary>This amount's share of its sum with another; null if both are nothing.</summary>
    public Limits? ShareBeside(Limits other)
    {
        static double Share(double own, double rest) => own > 0 ? own / (own + rest) : 0;
        return Value + other.Value > 0
            ? new Limits(Share(Value, other.Value), Share(Low, other.High), Share(High, other.Low))
            : null;
    }
}
