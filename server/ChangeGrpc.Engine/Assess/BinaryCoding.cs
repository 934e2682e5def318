using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Runs;

namespace ChangeGrpc.Engine.Assess;

/// <summary>The two values that a map uses for unchanged and changed.</summary>
internal sealed record BinaryCoding(int Same, int Changed)
{
    private static readonly BinaryCoding Usual = new(0, 1);

    /// <summary>The coding that fits the values of a map, or null if they are not those of a change map.</summary>
    public static BinaryCoding? Recognize(IReadOnlyCollection<int> values) =>
        values.All(value => value is 0 or 1) ? Usual
        : values.All(value => value is 0 or 255) ? new BinaryCoding(0, 255)
        : values.All(value => value is 1 or 2) ? new BinaryCoding(1, 2)
        : values.All(value => value is 0 or 1 or 255) ? Usual
        : null;

    /// <summary>0 for unchanged, 1 for changed, and null for unlabelled.</summary>
    public int? Decode(float value) => value == Same ? 0 : value == Changed ? 1 : null;

    /// <summary>Tells the user how a source was read, unless it is plainly 0 and 1.</summary>
    public void Disclose(RasterSource source, IReadOnlyCollection<int> values, Run run)
    {
        string rest = values.Any(value => Decode(value) is null) ? ", and 255 as unlabelled" : "";
        if (this != Usual || rest.Length > 0)
        {
            run.Warn("CODING_ASSUMED", $"In {source}, {Same} was read as unchanged and {Changed} as changed{rest}.");
        }
    }
}
