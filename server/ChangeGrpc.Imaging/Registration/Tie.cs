using System.Numerics;

namespace ChangeGrpc.Imaging.Registration;

/// <summary>The shift that was measured at a place, in pixels.</summary>
public readonly record struct Tie(Vector2 Place, Vector2 Shift);
