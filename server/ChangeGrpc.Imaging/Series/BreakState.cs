using ChangeGrpc.Imaging.Fusion;

namespace ChangeGrpc.Imaging.Series;

/// <summary>What a series says of a pixel. All but one are the codes of a change map too.</summary>
public static class BreakState
{
    public const byte Same = ChangeMask.Same;
    public const byte Lasting = ChangeMask.Changed;

    /// <summary>Its last looks differ, but they are too few to tell whether that lasts.</summary>
    public const byte Recent = 2;

    /// <summary>It has fewer than two clear looks.</summary>
    public const byte NoData = ChangeMask.NoData;
}
