namespace ChangeGrpc.Imaging.Morphology;

/// <summary>A measure of a connected region.</summary>
public enum RegionMeasure
{
    /// <summary>The standard deviation of its grey levels.</summary>
    Deviation,

    /// <summary>Its number of pixels.</summary>
    Area,

    /// <summary>The diagonal of its bounding box.</summary>
    Diagonal,

    /// <summary>Hu's first moment: about 0.16 for a disc, and more for a longer shape.</summary>
    Inertia,
}
