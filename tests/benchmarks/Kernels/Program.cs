// Times one kernel from memory to memory on all cores, and prints the seconds: Kernels KERNEL FILE WIDTH HEIGHT.
// The file holds planes of floats. For the forest they are the features, and a last plane of labels to train on.
using System.Diagnostics;
using System.Runtime.InteropServices;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.Imaging.Textures;

const int TileSize = 256;
var scene = new Rectangle(0, 0, int.Parse(args[2]), int.Parse(args[3]));
Plane<float>[] planes = [.. File.ReadAllBytes(args[1]).Chunk(4 * scene.Width * scene.Height).Select(Load)];
var work = args[0] switch
{
    "gabor" => Texture(new Gabor([4, 6, 8, 12], Orientations: 8)),
    "haar" => Texture(new StationaryHaar(Levels: 3, AlongBands: false)),
    "mbi" => Buildings(new BuildingIndex(Shortest: 3, Longest: 53, Scales: 10, Reach: 53)),
    _ => Scoring(),
};
Rectangle[] tiles =
[
    .. from row in Enumerable.Range(0, (scene.Height - 1) / TileSize + 1)
       from column in Enumerable.Range(0, (scene.Width - 1) / TileSize + 1)
       select Rectangle.Intersect(scene, new Rectangle(column * TileSize, row * TileSize, TileSize, TileSize)),
];

// The first round compiles the code and touches the memory.
Parallel.ForEach(tiles, work);
var clock = Stopwatch.StartNew();
Parallel.ForEach(tiles, work);
Console.WriteLine(clock.Elapsed.TotalSeconds);

Plane<float> Load(byte[] bytes)
{
    var plane = new Plane<float>(scene);
    MemoryMarshal.Cast<byte, float>(bytes).CopyTo(plane.Span);
    return plane;
}

Action<Rectangle> Texture(ITexture texture)
{
    Plane<float>[] results = [.. texture.FeatureNames(["band"]).Select(_ => new Plane<float>(scene))];
    return tile =>
    {
        using var image = new BandStack([new(Rectangle.Inflate(tile, texture.Halo, texture.Halo), float.NaN)]);
        planes[0].CopyTo(image[0]);
        foreach (var (feature, result) in texture.Features(image, tile).Zip(results))
        {
            feature.CopyTo(result);
        }
    };
}

Action<Rectangle> Buildings(BuildingIndex index)
{
    var result = new Plane<float>(scene);
    return tile =>
    {
        using var levels = new Plane<float>(Rectangle.Inflate(tile, index.Halo, index.Halo), float.NaN);
        planes[0].CopyTo(levels);
        using var part = index.Compute(levels, tile);
        part.CopyTo(result);
    };
}

Action<Rectangle> Scoring()
{
    const int Samples = 20_000;
    var features = planes[..^1];
    var scales = Array.ConvertAll(features, feature => GreyScale.Fit(feature.Span[..Samples]));
    Plane<byte>[] levels = [.. features.Zip(scales, (feature, scale) => scale.Bytes(feature))];
    byte[][] rows = [.. Enumerable.Range(0, Samples).Select(at => Array.ConvertAll(levels, level => level.Span[at]))];
    bool[] labels = Array.ConvertAll(planes[^1].Span[..Samples].ToArray(), label => label > 0);
    var forest = ForestTrainer.Train(rows, labels, trees: 100, leaves: 64, seed: 1).Forest;
    if (forest.Trees.Count(tree => tree.Leaves.Length == 64) != 100)
    {
        throw new InvalidOperationException("The forest is smaller than the peer's.");
    }

    var scores = new Plane<float>(scene);
    return tile =>
    {
        using var part = new BandStack(features.Select(feature => feature.Crop(tile)));
        Plane<byte>[] quantised = [.. part.Zip(scales, (feature, scale) => scale.Bytes(feature))];
        using var scored = forest.Score(quantised);
        scored.CopyTo(scores);
        Array.ForEach(quantised, plane => plane.Dispose());
    };
}
