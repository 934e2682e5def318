using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.Vegetation;

/// <summary>A tile of every map of <c>vegetation</c>, with NaN at nodata.</summary>
/// <param name="Before">1 where there was vegetation, and else 0.</param>
/// <param name="LevelsBefore">How dense it was, from 1; 0 where there was none.</param>
/// <param name="States">Each pixel's <see cref="VegetationState"/>, plus its zone times the number of states.</param>
internal sealed record VegetationTile(
    Plane<float> Change,
    Plane<float> Before,
    Plane<float> After,
    Plane<float> LevelsBefore,
    Plane<float> LevelsAfter,
    Plane<float> States) : IDisposable
{
    public static VegetationTile On(Rectangle window) =>
        new(new(window), new(window), new(window), new(window), new(window), new(window));

    public void Dispose() => new BandStack([Change, Before, After, LevelsBefore, LevelsAfter, States]).Dispose();
}
