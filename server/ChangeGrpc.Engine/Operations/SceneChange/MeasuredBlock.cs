using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.SceneChange;

/// <summary>A block as it is streamed, with what the outputs need of it.</summary>
/// <param name="Changes">By primitive.</param>
internal sealed record MeasuredBlock(Block Message, Rectangle Window, double ValidShare, PrimitiveChange[] Changes)
{
    /// <summary>Such as "building + vegetation"; "other" if no primitive stands out.</summary>
    public string Type =>
        string.Join(
            " + ",
            Trends.Where(named => named.Trend != Trend.Unspecified)
                .Select(named => named.Name)
                .DefaultIfEmpty("other"));

    public (string Name, Trend Trend)[] Trends =>
        [("building", Message.Building), ("vegetation", Message.Vegetation), ("water", Message.Water)];
}
