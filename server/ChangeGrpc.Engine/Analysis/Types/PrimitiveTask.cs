using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Types;

/// <summary>Turns one date's written indices into primitives.</summary>
/// <param name="Thresholds">Of the indices that are used, by name.</param>
internal sealed record PrimitiveTask(
    RasterSource Indices,
    IReadOnlyDictionary<string, double> Thresholds,
    PrimitiveRules Rules) : ITileTask<Plane<byte>>
{
    public Plane<byte> Run(Rectangle window, TileContext context)
    {
        using var indices = context.Read(Indices, Rectangle.Inflate(window, Rules.Reach, Rules.Reach));
        Plane<byte>? Passing(string? name) => name is not null && Thresholds.TryGetValue(name, out double threshold)
            ? ChangeMask.AtThreshold(indices[Indices.Place(name)], (float)threshold)
            : null;
        using var building = Passing("mbi")!;
        using var vegetation = Passing(IndexThresholds.VegetationAmong(Thresholds.Keys));
        using var water = Passing("ndwi");
        using var soil = Passing("ysi");
        using var primitives = Rules.Apply(building, vegetation, water, soil);
        return primitives.Crop(window);
    }
}
