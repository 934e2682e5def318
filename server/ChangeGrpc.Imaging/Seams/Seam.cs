namespace ChangeGrpc.Imaging.Seams;

/// <summary>A line across a scene, at which the ratio of two dates' brightness steps.</summary>
/// <param name="IsHorizontal">Whether it runs from side to side. Rows and columns then change roles.</param>
/// <param name="Places">For each row, the first column beyond it. That may lie off the scene.</param>
/// <param name="Step">By how much the logarithm of the later date over the earlier is higher beyond it.</param>
public sealed record Seam(bool IsHorizontal, int[] Places, float Step);
