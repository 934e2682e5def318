using System.Numerics;

namespace ChangeGrpc.Imaging.Elevation;

/// <summary>How far a later surface lies to the right of and below an earlier one, in pixels.</summary>
/// <param name="Directions">In how many the terrain shows that. The shift has no part in any other.</param>
/// <param name="Coherence">How well the dates' slopes then agree in the best of those, from 0 to 1.</param>
public readonly record struct FoundShift(Vector2 Shift, int Directions, double Coherence);
