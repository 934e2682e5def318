using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Imaging.Textures;

/// <summary>Two dates over one window, and the later less the earlier.</summary>
public readonly record struct DatePair(BandStack Before, BandStack After, BandStack Difference);
