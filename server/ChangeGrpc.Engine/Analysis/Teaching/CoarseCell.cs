namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>A pixel of a <see cref="CoarseMap"/>.</summary>
/// <param name="Area">The ground that it stands for.</param>
internal readonly record struct CoarseCell(Point Pixel, double Area, float Probability, bool IsChanged);
