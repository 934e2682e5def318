using ChangeGrpc.Engine.Rasters;

namespace ChangeGrpc.Engine.Reading.Products;

/// <summary>A band of a product.</summary>
/// <param name="NoData">Counts if the file declares none.</param>
/// <param name="Scale">With the offset, what turns its values into reflectance; null to go by the file.</param>
/// <param name="Number">Its number in the file, from 1.</param>
internal sealed record ProductBand(
    string Member, string Role, float NoData, double? Scale = null, double Offset = 0, int Number = 1)
{
    /// <summary>The band as a product has it, from what a file holds.</summary>
    public SourceBand Describe(SourceBand stored) => stored with
    {
        Description = Role,
        NoData = float.IsNaN(stored.NoData) ? NoData : stored.NoData,
        Scale = Scale ?? stored.Scale,
        Offset = Scale is null ? stored.Offset : Offset,
    };
}
