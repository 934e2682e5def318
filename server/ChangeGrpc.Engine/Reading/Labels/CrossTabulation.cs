using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>Counts the pixels of each pair of classes in two maps, where both have data.</summary>
internal sealed record CrossTabulation(RasterSource Map, RasterSource Reference)
    : ITileTask<Dictionary<(int Mapped, int True), long>>
{
    private const int MostClasses = 256;

    /// <summary>The counts over the whole scene, as the work of the current stage.</summary>
    public ErrorMatrix Count(Run run)
    {
        var matrix = new ErrorMatrix();
        foreach (var counts in run.Tiles(this, Map.Grid.Size))
        {
            foreach (var ((mapped, truth), count) in counts)
            {
                matrix.Add(mapped, truth, count);
            }

            CheckClasses(matrix.Classes.Count);
        }

        return matrix;
    }

    public void CheckClasses(int count)
    {
        if (count > MostClasses)
        {
            string files = Map.File == Reference.File ? $"{Map} has" : $"{Map} and {Reference} have";
            throw new InvalidInputException(
                Reasons.LimitExceeded, $"{files} more than {MostClasses} different values. Is that a map of classes?");
        }
    }

    public Dictionary<(int Mapped, int True), long> Run(Rectangle window, TileContext context)
    {
        using var both = context.ReadPair(Map, Reference, window);
        var mapped = both.First.Span;
        var truth = both.Second.Span;
        Dictionary<(int, int), long> counts = [];
        for (int start = 0, end = 1; start < mapped.Length; start = end++)
        {
            while (end < mapped.Length && mapped[end] == mapped[start] && truth[end] == truth[start])
            {
                end++;
            }

            if (!float.IsNaN(mapped[start]))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(
                    counts, (Class(mapped[start], Map), Class(truth[start], Reference)), out _) += end - start;
            }
        }

        return counts;
    }

    /// <summary>Floats hold every whole number up to 2^24; beyond that, two classes could read as one.</summary>
    private static int Class(float value, RasterSource source) =>
        float.IsInteger(value) && Math.Abs(value) < 1 << 24 ? (int)value : throw new InvalidInputException(
            Reasons.UnsuitableData,
            $"{source} holds the value {value}, but classes are whole numbers of at most 16,777,215.");
}
