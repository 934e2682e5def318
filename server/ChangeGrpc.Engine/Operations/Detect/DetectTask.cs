using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Running.Tiles;

namespace ChangeGrpc.Engine.Operations.Detect;

/// <summary>Decides a tile, and names the types of its change.</summary>
internal sealed record DetectTask(Decision Decision, ChangeTypes? Types) : ITileTask<DetectedTile>
{
    public DetectedTile Run(Rectangle window, TileContext context)
    {
        var decided = Decision.Run(window, context);
        var types = Types?.Of(decided.Mask, context);
        return new DetectedTile(
            decided,
            decided.Scores.StrictIntensity is { } structural
                ? ChangeTypes.MarkSurface(types, decided.Mask, structural, (float)Decision.Threshold)
                : types);
    }
}
