namespace ChangeGrpc.Cluster;

/// <summary>One node's part in every job. Its key is the address of that node.</summary>
internal interface ITileGrain : IGrainWithStringKey
{
    /// <summary>How many tiles to keep it supplied with.</summary>
    Task<int> CountSlotsAsync();

    /// <summary>From a TileOrder to a TileResult. A tile that hangs is ended by its own node.</summary>
    [ResponseTimeout("1.00:00:00")]
    Task<byte[]> RunAsync(byte[] order);
}
