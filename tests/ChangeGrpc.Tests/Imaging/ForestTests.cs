using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using Microsoft.ML.Data;

namespace ChangeGrpc.Tests.Imaging;

public sealed class ForestTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(64)]
    [InlineData(130)]
    public void Our_scores_are_those_of_the_trainer(int leaves)
    {
        var random = new Random(leaves);
        byte[][] samples =
        [
            .. Enumerable.Range(0, 3001)
            .Select(_ => random.GetItems<byte>([.. Enumerable.Range(0, 256).Select(level => (byte)level)], 9)),
        ];
        bool[] labels = Array.ConvertAll(
            samples, levels => levels[0] + levels[4] / 2 + random.Next(120) > levels[7] + 130);
        var fitted = ForestTrainer.Fit(samples, labels, trees: 12, leaves, seed: 1, out var data);
        var (forest, gains) = ForestTrainer.Convert(fitted.Model, features: 9);

        using var scores = forest.Score(
            [.. Enumerable.Range(0, 9)
                .Select(feature => Plane.Of<byte>(Array.ConvertAll(samples, levels => levels[feature])))]);

        // The trainer adds up its twelve trees, whose classes are -1 and 1.
        Assert.All(
            fitted.Transform(data).GetColumn<float>("Score").Zip(scores.Span.ToArray()),
            pair => Assert.Equal((pair.First / 12 + 1) / 2, pair.Second, 1e-5));
        Assert.Equal(leaves, forest.Trees.Max(tree => tree.Leaves.Length));
        Assert.True(Math.Min(gains[0], gains[7]) > gains[1]);
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(true, 4, 0, 2, 0, 1, 2, 3)]
    [InlineData(true, 3, 0, 1, 1, 2)]
    [InlineData(false, 0)]
    [InlineData(false, 4, 0, 2, 2, 3, 0, 1)]
    [InlineData(false, 3, 0, 1, 0, 1)]
    [InlineData(false, 3, 0, 3, 0, 1)]
    [InlineData(false, 3, 0, 1)]
    [InlineData(false, 2, 0, 1, 0, 1)]
    public void Only_splits_that_part_all_the_leaves_in_order_make_a_tree(bool isWhole, int leaves, params int[] pairs)
    {
        TreeSplit[] splits = [.. pairs.Chunk(2).Select(pair => new TreeSplit(0, 0, (byte)pair[0], (byte)pair[1]))];

        Assert.Equal(isWhole, new DecisionTree(splits, new float[leaves]).IsWhole());
    }

    [Fact]
    public void Folds_keep_squares_whole_and_give_each_some_of_a_rare_class()
    {
        Point[] places = [.. Images.Pixels(new Rectangle(0, 0, 200, 150)).Select(at => new Point(at.X, at.Y))];
        int[] classes = Array.ConvertAll(places, place => new Rectangle(70, 70, 40, 40).Contains(place) ? 1 : 0);

        var (folds, side) = new LabelledSample([], classes, places, [1, 1]).Folds();

        Assert.Equal(32, side);
        Assert.All(
            places.Zip(folds).GroupBy(item => (item.First.X / side, item.First.Y / side), item => item.Second),
            square => Assert.Single(square.Distinct()));
        Assert.Equal(8, classes.Zip(folds).Distinct().Count());
    }
}
