using ChangeGrpc.Engine.Analysis.Learning;
using ChangeGrpc.Engine.Analysis.Scores;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.Fuse;

/// <summary>Change components that a user made: every band of every source.</summary>
internal sealed record FileComponents(IReadOnlyList<RasterSource> Sources) : IComponents, IFeatures
{
    public IReadOnlyList<string> Names =>
    [
        .. Sources.SelectMany(
            source => source.Names.Select(
                band => source.Names.Count > 1 ? $"{source.File.Name}: {band}" : source.File.Name)),
    ];

    IReadOnlyList<(string Group, string Name)> IFeatures.Names =>
        [.. Names.Select((name, index) => (name, $"component {index + 1}"))];

    public BandStack Run(Rectangle window, TileContext context) => new ReadTask(Sources).Run(window, context);

    public IEnumerable<Plane<float>> Compute(Rectangle window, TileContext context)
    {
        using var components = Run(window, context);
        foreach (var component in components)
        {
            yield return component;
        }
    }
}
