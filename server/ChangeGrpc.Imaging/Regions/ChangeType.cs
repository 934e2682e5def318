namespace ChangeGrpc.Imaging.Regions;

/// <summary>What a changed pixel's primitives say of it.</summary>
public enum ChangeType : byte
{
    Other,
    BuildingGained,
    BuildingLost,
    VegetationGained,
    VegetationLost,
    WaterGained,
    WaterLost,

    /// <summary>A new colour on the same structure.</summary>
    SurfaceOnly,
}
