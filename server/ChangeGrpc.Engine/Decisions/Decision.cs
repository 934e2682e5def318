using System.Text.Json.Serialization;
using ChangeGrpc.Engine.Assess;
using ChangeGrpc.Engine.Detect;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Engine.Learning;
using ChangeGrpc.Engine.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Decisions;

/// <summary>Gives the change intensity of a window as a stack of one plane, with NaN at nodata.</summary>
internal interface IChangeScore : ITileTask<BandStack>;

/// <summary>A tile of a change map with its intensity.</summary>
internal sealed record DecidedTile(Plane<byte> Mask, Plane<float> Intensity, Plane<byte>? Types = null) : IDisposable
{
    public void Dispose()
    {
        Mask.Dispose();
        Intensity.Dispose();
        Types?.Dispose();
    }
}

/// <summary>A fitted method, as the task that decides a tile.</summary>
/// <param name="Cut">The intensity from which a pixel is changed.</param>
internal sealed record Decision(IChangeScore Score, double Cut) : ITileTask<DecidedTile>
{
    /// <summary>A patch that is longer than this stays whatever its area, which keeps tiles seamless.</summary>
    private const int LongestDropped = 128;

    /// <summary>The cut as it was fitted, whatever sensitivity was asked for.</summary>
    public double Fitted { get; init; } = Cut;

    /// <summary>The minimum mapping unit.</summary>
    public int LeastPixels { get; init; } = 1;

    /// <summary>What names the type of each changed pixel, if anything can.</summary>
    public ChangeTypes? Types { get; init; }

    /// <summary>How the intensity is to be read, for the report.</summary>
    [JsonIgnore]
    public string Explanation { get; init; } = "";

    /// <summary>What was learned and how well it holds, if the method was trained in this run.</summary>
    [JsonIgnore]
    public (V1.Learning Learning, Assessment Validation)? Training { get; init; }

    [JsonIgnore]
    public bool NamesTypes => Types is not null || Score is StructureScore { CountsSurface: true };

    /// <summary>Halves the cut's height over unchanged ground at a sensitivity of 1, and doubles it at 0.</summary>
    public Decision AtSensitivity(double sensitivity)
    {
        double ground = Score is StructureScore && Cut > 1 ? 1 : 0;
        double cut = Cut + (Cut - ground) * (Math.Pow(2, 1 - 2 * sensitivity) - 1);
        return this with { Cut = Score is ForestScore ? Math.Min(cut, Math.Max(Cut, 0.98)) : cut };
    }

    /// <summary>How sure change of a mean intensity is: a forest's probability, or else a half at the cut.</summary>
    public double Confidence(double intensity) =>
        Math.Round(Score is ForestScore ? intensity : Imaging.Fusion.Confidence.Of(intensity, Fitted), 3);

    public DecidedTile Run(Rectangle window, SourceReader reader)
    {
        int halo = Math.Min(LeastPixels - 1, LongestDropped);
        using var scores = Score.Run(Rectangle.Inflate(window, halo, halo), reader);
        Arithmetic.Coarsen(scores[0].Span);
        using var wide = ChangeMask.Cut(scores[0], (float)Cut);
        if (halo > 0)
        {
            ChangeMask.DropSmall(wide, LeastPixels, halo);
        }

        var mask = wide.Crop(window);
        var types = Types?.Of(mask, reader);
        if (Score is StructureScore { CountsSurface: true })
        {
            types = ChangeTypes.MarkSurface(types, mask, scores[1], (float)Cut);
        }

        return new DecidedTile(mask, scores[0].Crop(window), types);
    }

    public Fusion Describe() => new() { Threshold = Cut, Components = { (Score as FuzzyScore)?.Describe(Cut) ?? [] } };
}
