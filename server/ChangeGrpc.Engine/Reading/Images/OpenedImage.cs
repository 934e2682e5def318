using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>One date with its values as they are stored, and what was learned on opening it.</summary>
/// <param name="Form">In words, such as "a mosaic of 4 sheets".</param>
internal sealed record OpenedImage(RasterSource Source, string Form)
{
    public DateOnly? Date { get; init; }

    /// <summary>Of the cloud mask that is applied, if any is.</summary>
    public MaskKind MaskKind { get; init; }

    /// <summary>The percentage of cloud that the provider states.</summary>
    public double? CloudCover { get; init; }
}
