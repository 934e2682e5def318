using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>How many pixels each class has, in all and in each block of the scene that has any.</summary>
internal sealed record LabelCensus(
    LabelSource Labels,
    Tiling Tiling,
    IReadOnlyDictionary<Rectangle, Dictionary<int, long>> Blocks,
    SortedDictionary<int, long> Totals)
{
    private const int BlockSize = 128;

    /// <exception cref="InvalidInputException">Nothing is labelled, or the labels are not classes.</exception>
    public static LabelCensus Take(LabelSource labels, Run run)
    {
        var tiling = new Tiling(labels.Codes.Grid.Bounds, BlockSize);
        var counting = new CrossTabulation(labels.Codes, labels.Codes);
        Dictionary<Rectangle, Dictionary<int, long>> blocks = [];
        SortedDictionary<int, long> totals = [];
        foreach (var (block, counts) in tiling.RowByRow()
            .Zip(run.Map(counting, tiling.RowByRow()))
            .Where(block => block.Second.Count > 0))
        {
            blocks[block] = counts.ToDictionary(count => count.Key.True, count => count.Value);
            foreach (var (code, count) in blocks[block])
            {
                totals[code] = totals.GetValueOrDefault(code) + count;
            }

            counting.CheckClasses(totals.Count);
        }

        return totals.Count > 0
            ? new LabelCensus(labels, tiling, blocks, totals)
            : throw new InvalidInputException(Reasons.NoData, $"{labels.Codes} labels no pixel of the image.");
    }
}
