namespace ChangeGrpc.Engine.Rasters;

/// <summary>
/// Ground to leave out of a source: that which another marks with any value but zero, or else all the rest.
/// </summary>
internal sealed record SourceMask(RasterSource Marks, MaskReason Reason)
{
    public bool KeepsMarked => Reason == MaskReason.OutsideArea;
}
