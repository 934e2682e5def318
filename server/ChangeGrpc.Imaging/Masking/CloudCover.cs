namespace ChangeGrpc.Imaging.Masking;

/// <summary>The clouds of one date and their shadows, each with a margin. No pixel is in both.</summary>
public sealed record CloudCover(PixelSet Clouds, PixelSet Shadows);
