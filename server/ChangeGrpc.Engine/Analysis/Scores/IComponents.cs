using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Scores;

/// <summary>Gives the change components of a window, all with the same nodata.</summary>
internal interface IComponents : ITileTask<BandStack>
{
    IReadOnlyList<string> Names { get; }
}
