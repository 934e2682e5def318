using System.Numerics;
using ChangeGrpc.Imaging.Registration;
using MathNet.Numerics.IntegralTransforms;

namespace ChangeGrpc.Tests.Imaging;

public sealed class SquareFourierTests
{
    [Theory]
    [InlineData(16)]
    [InlineData(128)]
    public void The_transform_is_that_of_Math_NET_transposed(int side)
    {
        var random = new Random(side);
        float[] Noise() => [.. Enumerable.Range(0, side * side).Select(_ => random.NextSingle() - 0.5f)];
        var (real, imaginary) = (Noise(), Noise());
        Complex[][] rows = [.. real.Zip(imaginary, (x, y) => new Complex(x, y)).Chunk(side).Select(Transformed)];
        var columns = Enumerable.Range(0, side).SelectMany(at => Transformed(Array.ConvertAll(rows, row => row[at])));

        SquareFourier.Transform(real, imaginary, side);

        Assert.All(
            columns.Zip(real, imaginary),
            bin => Assert.InRange((bin.First - new Complex(bin.Second, bin.Third)).Magnitude, 0, 1e-6 * side));
    }

    private static Complex[] Transformed(Complex[] line)
    {
        Fourier.Forward(line, FourierOptions.Matlab);
        return line;
    }
}
