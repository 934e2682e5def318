namespace ChangeGrpc.Imaging.Planes;

/// <summary>Where the pixels of a row or a column lie among those of another grid with the same axes.</summary>
/// <param name="Start">Where the first pixel starts, in the other grid's pixels.</param>
/// <param name="Step">How wide a pixel is, in the same.</param>
public readonly record struct AxisMap(double Start, double Step)
{
    /// <summary>
    /// The last pixel of the other grid whose centre is not beyond a pixel's, and how far short it is.
    /// </summary>
    public (int Before, float Share) Locate(int pixel)
    {
        // Rounding keeps the weights the same when either grid is cropped.
        double place = Math.Round((Start + (pixel + 0.5) * Step - 0.5) * 4096) / 4096;
        return ((int)Math.Floor(place), (float)(place - Math.Floor(place)));
    }
}
