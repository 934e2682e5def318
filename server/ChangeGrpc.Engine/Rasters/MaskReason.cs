namespace ChangeGrpc.Engine.Rasters;

/// <summary>Why ground is left out.</summary>
internal enum MaskReason
{
    /// <summary>The user's own mask marks it.</summary>
    Given,
    OutsideArea,

    /// <summary>The provider's mask has cloud, its shadow or a faulty pixel there.</summary>
    ProviderMask,

    /// <summary>Cloud was found there in the images themselves.</summary>
    FoundCloud,

    /// <summary>The same for a cloud's shadow.</summary>
    FoundShadow,
    Collar,
}
