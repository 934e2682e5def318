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
[JsonDerivedType(typeof(FuzzyScore), "fuzzy")]
[JsonDerivedType(typeof(ForestScore), "forest")]
[JsonDerivedType(typeof(ClassicScore), "classic")]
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
    /// <summary>What names the type of each changed pixel, if anything can.</summary>
    public ChangeTypes? Types { get; init; }

    /// <summary>How the intensity is to be read, for the report.</summary>
    [JsonIgnore]
    public string Explanation { get; init; } = "";

    /// <summary>What was learned and how well it holds, if the method was trained in this run.</summary>
    [JsonIgnore]
    public (V1.Learning Learning, Assessment Validation)? Training { get; init; }

    public DecidedTile Run(Rectangle window, SourceReader reader)
    {
        var intensity = Score.Run(window, reader)[0];
        Arithmetic.Coarsen(intensity.Span);
        var mask = ChangeMask.Cut(intensity, (float)Cut);
        return new DecidedTile(mask, intensity, Types?.Of(mask, reader));
    }

    public Fusion Describe() => new() { Threshold = Cut, Components = { (Score as FuzzyScore)?.Describe(Cut) ?? [] } };
}
