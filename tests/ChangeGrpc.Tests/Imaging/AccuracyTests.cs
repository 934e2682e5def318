using ChangeGrpc.Imaging.Accuracy;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Tests.Imaging;

public sealed class AccuracyTests
{
    /// <summary>The matrices of Erener and Düzgün (2009), with the map in rows.</summary>
    [Theory]
    [InlineData(new long[] { 5, 0, 15, 0, 40, 0, 0, 0, 40 }, 0.85, 0.754)]
    [InlineData(new long[] { 20, 0, 0, 0, 30, 5, 0, 5, 40 }, 0.90, 0.843)]
    [InlineData(new long[] { 61, 5, 0, 4, 10, 2, 2, 3, 13 }, 0.84, 0.681)]
    public void Known_matrices_give_their_figures(long[] counts, double overall, double kappa)
    {
        Assert.Equal(overall, Matrix(counts).Overall!.Value, 3);
        Assert.Equal(kappa, Matrix(counts).Kappa!.Value, 3);
    }

    [Fact]
    public void Users_accuracy_is_by_row_and_producers_by_column()
    {
        var matrix = Matrix(5, 0, 15, 0, 40, 0, 0, 0, 40);

        Assert.Equal((0.25, 1.0), (matrix.Users(0), matrix.Producers(0)));
    }

    [Fact]
    public void Omission_of_13_05_and_commission_of_5_33_give_the_papers_overall_error()
    {
        var matrix = Matrix(1_000_000, 13_050, 4_895, 86_950);

        Assert.Equal(
            [0.1305, 0.0533, 0.0757],
            new[]
            {
                matrix.Omission(1),
                matrix.Commission(1),
                matrix.OverallError(1),
            }.Select(share => Math.Round(share!.Value, 4)));
    }

    [Fact]
    public void Counts_beyond_32_bits_give_the_same_figures() =>
        Assert.Equal(Matrix(7, 2, 1, 5).Kappa!.Value, Matrix(7L << 36, 2L << 36, 1L << 36, 5L << 36).Kappa!.Value, 12);

    [Fact]
    public void What_would_be_nothing_over_nothing_is_null()
    {
        var matrix = Matrix(9, 0, 0, 0);

        Assert.All(new[] { matrix.Kappa, matrix.F1(1), matrix.Users(1), matrix.OverallError(1) }, Assert.Null);
        Assert.Equal(0, matrix.FalseAlarms(1));
    }

    [Fact]
    public void The_area_under_the_curve_is_the_share_of_pairs_in_the_right_order() => Seeded.Check(10, random =>
    {
        float[] changed = [.. Enumerable.Range(0, 200).Select(_ => random.Next(10, 60) / 8f)];
        float[] unchanged = [.. Enumerable.Range(0, 300).Select(_ => random.Next(0, 40) / 8f)];
        var (positives, negatives) = (new ScoreHistogram(), new ScoreHistogram());
        positives.Add(changed);
        negatives.Add(unchanged);

        double pairs = changed.SelectMany(one => unchanged.Select(other => (Math.Sign(one - other) + 1) / 2.0))
            .Average();

        Assert.Equal(pairs, RocCurve.Of(positives, negatives)!.Area, 9);
        Assert.Equal(300, negatives.Resample(17, top: 5.1).Sum(), 6);
    });

    private static ErrorMatrix Matrix(params long[] counts)
    {
        var matrix = new ErrorMatrix();
        int classes = (int)Math.Sqrt(counts.Length);
        foreach (var (at, count) in counts.Index())
        {
            matrix.Add(at / classes, at % classes, count);
        }

        return matrix;
    }
}
