using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace ChangeGrpc.Imaging.Statistics;

/// <summary>The first two moments of a sample of several variables.</summary>
public static class Covariance
{
    /// <summary>The mean, and the covariance over the total weight.</summary>
    /// <param name="variables">The sample, a variable at a time.</param>
    /// <param name="weights">One for each item; all count alike if there are none.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (Vector<double> Mean, Matrix<double> Covariance) Of(
        IReadOnlyList<float[]> variables, float[]? weights = null)
    {
        float[] shares = weights ?? [.. Enumerable.Repeat(1f, variables[0].Length)];
        float[] ones = [.. Enumerable.Repeat(1f, shares.Length)];
        double total = Products(ones, 0, ones, 0, shares);
        var mean = Vector<double>.Build.Dense(
            variables.Count, index => Products(variables[index], 0, ones, 0, shares) / total);
        var covariance = Matrix<double>.Build.Dense(variables.Count, variables.Count);
        for (int row = 0; row < variables.Count; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                covariance[row, column] = covariance[column, row] = Products(
                    variables[row], mean[row], variables[column], mean[column], shares) / total;
            }
        }

        return (mean, covariance);
    }

    /// <summary>The standard deviation of one variable.</summary>
    public static double Deviation(float[] values) => Math.Sqrt(Of([values]).Covariance[0, 0]);

    /// <summary>The symmetric matrix that turns a covariance, with a ridge added to it, into the identity.</summary>
    public static Matrix<double> Whitening(Matrix<double> covariance, double ridge)
    {
        var eigen = covariance.Evd(Symmetricity.Symmetric);
        var scales = eigen.D.Diagonal().Map(variance => 1 / Math.Sqrt(Math.Max(variance, 0) + ridge), Zeros.Include);
        return eigen.EigenVectors * Matrix<double>.Build.DenseOfDiagonalVector(scales)
            * eigen.EigenVectors.Transpose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Products(float[] first, double firstMean, float[] second, double secondMean, float[] weights)
    {
        double sum = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            sum += weights[i] * (first[i] - firstMean) * (second[i] - secondMean);
        }

        return sum;
    }
}
