using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Products;

/// <summary>One scene of a provider, as its reader understood it. Files are named as members of a delivery.</summary>
/// <param name="Title">Such as "Landsat 8 Level 2".</param>
/// <param name="Bands">Those that see the ground and that were delivered.</param>
/// <param name="Metadata">The files that describe it. The user may name the product by any of them.</param>
internal sealed record Product(
    string Title, DateOnly? Date, IReadOnlyList<ProductBand> Bands, IReadOnlyList<string> Metadata)
{
    /// <summary>The provider's cloud mask, if it was delivered.</summary>
    public string? Mask { get; init; }

    public MaskKind MaskKind { get; init; }

    /// <summary>The percentage of cloud that the provider states for the whole scene.</summary>
    public double? CloudCover { get; init; }

    public IEnumerable<string> Members =>
        Metadata.Concat(Bands.Select(band => band.Member)).Append(Mask).OfType<string>().Distinct();
}
