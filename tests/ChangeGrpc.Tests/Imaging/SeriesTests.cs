using System.Numerics;
using ChangeGrpc.Engine.Reading.Dated;
using ChangeGrpc.Imaging.Series;
using Algebra = MathNet.Numerics.LinearAlgebra;

namespace ChangeGrpc.Tests.Imaging;

public sealed class SeriesTests
{
    [Fact]
    public void A_course_is_the_ridge_regression_that_a_solver_gives() => Seeded.Check(20, random =>
    {
        const int Looks = 17;
        float Any() => 4 * random.NextSingle() - 2;
        Vector4[] regressors = [.. Enumerable.Range(0, Looks).Select(_ => new Vector4(1, Any(), Any(), Any()))];
        float[] weights = [.. regressors.Select(_ => Math.Max(0, Any()))], values = [.. regressors.Select(_ => Any())];
        float[] ridge = [1e-3f, 10, 1, 2], prior = [Any(), Any(), Any(), Any()];
        var courses = new Course[1];

        new CourseFit(regressors).Solve(
            Array.ConvertAll(weights, Vector.Create),
            Array.ConvertAll(values, Vector.Create),
            new Vector4(ridge),
            [new(Vector.Create(prior[0]), Vector.Create(prior[1]), Vector.Create(prior[2]), Vector.Create(prior[3]))],
            courses);

        // The ridge is four more observations, one of each weight.
        var design = Algebra.Matrix<double>.Build.Dense(Looks + 4, 4, (row, term) => row < Looks
            ? Math.Sqrt(weights[row]) * regressors[row][term]
            : row - Looks == term ? Math.Sqrt(ridge[term]) : 0);
        var expected = design.QR().Solve(Algebra.Vector<double>.Build.Dense(Looks + 4, row => row < Looks
            ? Math.Sqrt(weights[row]) * values[row]
            : Math.Sqrt(ridge[row - Looks]) * prior[row - Looks]));
        var (level, swing, cos, sin) = courses[0];
        Assert.All(expected.Zip([level, swing, cos, sin]), each => Assert.Equal(each.First, each.Second[0], 1e-4));
    });

    [Fact]
    public void A_byte_is_the_nearest_of_the_table_and_a_gap_stays_one() => Seeded.Check(10, random =>
    {
        var scale = new ByteScale(1000 * random.NextSingle(), 1 + 50 * random.NextSingle());
        float[] values =
        [
            float.NaN, .. Enumerable.Range(0, 300)
                .Select(_ => scale.Center + 60 * scale.Spread * MathF.Pow(2 * random.NextSingle() - 1, 3)),
        ];

        float[] table = scale.Table();
        using var row = Images.From(new Rectangle(0, 0, values.Length, 1), (x, _) => values[x]);
        float[] read = [.. scale.Encode(row).Span.ToArray().Select(at => table[at])];

        Assert.True(float.IsNaN(read[0]));
        Assert.All(values.Zip(read).Skip(1), each => Assert.InRange(
            Math.Abs(each.First - each.Second) - table.Skip(1).Min(other => Math.Abs(each.First - other)),
            0,
            0.01 * scale.Spread));
    });

    [Theory]
    [InlineData("2015-07-11.tif", "2015-07-11", "", false)]
    [InlineData("ndvi_2015_07_11_cloud.tif", "2015-07-11", "ndvi_cloud", true)]
    [InlineData("S2_20150711T100008_B04.jp2", "2015-07-11", "S2_B04", false)]
    [InlineData("2015-07-11T10-00-08_SCL_20m.tif", "2015-07-11", "SCL_20m", true)]
    [InlineData("MOD13Q1.A2016060.h19v04.tif", "2016-02-29", "MOD13Q1.A_h19v04", false)]
    [InlineData("Befliegung 11.07.2015.tif", "2015-07-11", "Befliegung", false)]
    [InlineData("mosaic_2015-07.tif", "2015-07-01", "mosaic", false)]
    [InlineData("ortho1987_cloud_free.tif", "1987-01-01", "ortho_cloud_free", false)]
    [InlineData("2015-07-11/tile_2040.tif", "2015-07-11", "tile", false)]
    [InlineData("dop_32345_5612.tif", "", "dop_32345_5612", false)]
    public void A_name_tells_its_date(string path, string day, string rest, bool isMask)
    {
        var name = DatedName.OfPath(path);

        Assert.Equal((day, rest, isMask), ($"{name.Day:O}", name.Rest, name.IsMask));
    }
}
