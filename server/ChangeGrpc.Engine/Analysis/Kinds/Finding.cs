using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Analysis.Kinds;

/// <summary>A search for one kind of change, fitted to a pair.</summary>
/// <param name="Evidence">In a sentence: what it goes by.</param>
internal sealed record Finding(IChangeScore Score, double Threshold, string Evidence)
{
    /// <summary>Writes a further layer that comes with this kind, once the change has been decided.</summary>
    public Action<Decision, Run>? WriteLayer { get; init; }

    public static InvalidInputException Refusal(string kind, string needs, RasterSource image) => new(
        Reasons.UnsuitableData,
        $"To find {kind}, both images need {needs}, and {image} has {string.Join(", ", image.Names)}. "
        + $"If it has them under other names, {BandRoles.Advice}.",
        "find");

    /// <summary>Some bands of the earlier date, and then the same of the later.</summary>
    public static ReadTask Bands(ImagePair pair, IEnumerable<string> roles)
    {
        int[] places = [.. roles.Select(role => pair.Before.Place(role) + 1)];
        return new ReadTask([pair.Before.Select(places), pair.After.Select(places)]);
    }

    public static void WriteClasses(
        string file, IReadOnlyList<LegendEntry> legend, ITileTask<Plane<float>> codes, RasterGrid grid, Run run)
    {
        using var map = new ClassMap(file, grid, legend, run);
        foreach (var tile in run.Tiles(codes, grid.Size))
        {
            map.Write(tile);
        }

        map.Finish();
    }
}
