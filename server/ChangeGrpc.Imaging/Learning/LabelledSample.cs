using ChangeGrpc.Imaging.Accuracy;

namespace ChangeGrpc.Imaging.Learning;

/// <summary>Pixels of known classes with their features.</summary>
/// <param name="Features">The sample of each feature.</param>
/// <param name="Classes">Each pixel's, from 0.</param>
/// <param name="Weights">For each class, how many labelled pixels one of the sample stands for.</param>
public sealed record LabelledSample(
    IReadOnlyList<float[]> Features, int[] Classes, Point[] Places, IReadOnlyList<double> Weights)
{
    public const int FoldCount = 4;

    /// <summary>
    /// A fold for each pixel, such that the squares of a grid stay whole and each class is spread over the folds.
    /// </summary>
    /// <returns>
    /// Also the side of the squares: 64 px, or less if a class would otherwise lie in too few of them.
    /// </returns>
    public (int[] Folds, int Side) Folds()
    {
        for (int side = 64; ; side /= 2)
        {
            var squares = Enumerable.Range(0, Classes.Length)
                .GroupBy(item => (Places[item].X / side, Places[item].Y / side))
                .ToArray();
            var spread = squares.SelectMany(square => square.Select(item => Classes[item]).Distinct())
                .CountBy(label => label);
            if (side == 1 || spread.All(label => label.Value >= FoldCount))
            {
                return (Deal(squares), side);
            }
        }
    }

    /// <summary>The error matrix of some predictions, scaled to stand for all labelled pixels.</summary>
    /// <param name="codes">What the matrix is to call each class.</param>
    /// <param name="predict">Gives the class that a pixel of the sample was taken for.</param>
    public ErrorMatrix Matrix(IReadOnlyList<int> codes, Func<int, int> predict)
    {
        var matrix = new ErrorMatrix();
        foreach (var ((mapped, truth), count) in Enumerable.Range(0, Classes.Length)
            .CountBy(item => (predict(item), Classes[item])))
        {
            matrix.Add(codes[mapped], codes[truth], (long)Math.Round(count * Weights[truth]));
        }

        return matrix;
    }

    /// <summary>Gives each square, the largest first, to the fold that has least of its rarest class.</summary>
    private int[] Deal(IEnumerable<IEnumerable<int>> squares)
    {
        var sizes = Classes.CountBy(label => label).ToDictionary();
        int[] folds = new int[Classes.Length];
        int[,] held = new int[FoldCount, Weights.Count];
        var rarest = squares.Select(
            square => (Items: square, Class: square.Select(item => Classes[item]).MinBy(label => sizes[label])));
        foreach (var (items, label) in rarest.OrderBy(square => sizes[square.Class])
            .ThenByDescending(square => square.Items.Count(item => Classes[item] == square.Class)))
        {
            int fold = Enumerable.Range(0, FoldCount).MinBy(candidate => held[candidate, label]);
            foreach (int item in items)
            {
                folds[item] = fold;
                held[fold, Classes[item]]++;
            }
        }

        return folds;
    }
}
