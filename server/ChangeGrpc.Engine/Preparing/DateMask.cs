using ChangeGrpc.Engine.Rasters;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>A mask of one date of a pair, where it lies once the dates are in register.</summary>
internal sealed record DateMask(SourceMask Mask, bool IsLater);
