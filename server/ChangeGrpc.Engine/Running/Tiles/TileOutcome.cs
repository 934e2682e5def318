namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>A tile's result, with the device that had a part in it and any failure of that device.</summary>
internal sealed record TileOutcome<TResult>(TResult Result, string? Device, string? Failure);
