namespace ChangeGrpc.Engine.Rasters;

/// <summary>How values are taken from another grid.</summary>
internal enum Resampling
{
    Bilinear,
    Near,
    Cubic,
    Average,
}
