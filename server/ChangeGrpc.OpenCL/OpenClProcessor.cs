using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Processing;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.OpenCL;

/// <summary>Gives a device the work that it has kernels for, and the CPU the rest.</summary>
public sealed class OpenClProcessor(OpenClDevice device) : Processor
{
    private bool wasUsed;

    public override string? UsedDevice => wasUsed ? device.Name : null;

    public override IEnumerable<Plane<float>> Features(ITexture texture, BandStack image, Rectangle window) =>
        DeviceTextures.Has(texture) ? Fetch(texture, image, window) : base.Features(texture, image, window);

    /// <summary>
    /// Features stay on the device until they are lengths, and the CPU does its components meanwhile.
    /// </summary>
    public override BandStack Lengths(IReadOnlyList<ChangeComponent> components, DatePair dates, Rectangle window)
    {
        if (!components.Any(component => DeviceTextures.Has(component.Texture)))
        {
            return base.Lengths(components, dates, window);
        }

        using var lane = device.Enter();
        using var sums = lane.Planes(components.Count, window);
        foreach (var (index, component) in components.Index().Where(entry => DeviceTextures.Has(entry.Item.Texture)))
        {
            QueueSquares(lane, component, dates, window, new DevicePlane(sums, index));
        }

        lane.Flush();
        Plane<float>?[] onCpu =
            [.. components.Select(part => DeviceTextures.Has(part.Texture) ? null : part.Length(dates, window))];
        var lengths = new BandStack(onCpu.Select((length, index) =>
        {
            if (length is null)
            {
                length = lane.Read(new DevicePlane(sums, index), new Plane<float>(window));
                Arithmetic.Root(length.Span);
            }

            return length;
        }));
        wasUsed = true;
        return lengths;
    }

    public override Plane<float> Score(Forest forest, IReadOnlyList<Plane<byte>> features)
    {
        var window = features[0].Window;
        long pixels = features[0].Span.Length;
        using var lane = device.Enter();
        using var levels = lane.Rent<byte>(features.Count * pixels);
        foreach (var (index, feature) in features.Index())
        {
            lane.Write(feature.Span, levels, index * pixels);
        }

        using var sizes = lane.Upload<int>([.. forest.Trees.Select(tree => tree.Splits.Length)]);
        using var splits = lane.Upload<TreeSplit>([.. forest.Trees.SelectMany(tree => tree.Splits)]);
        using var leaves = lane.Upload<float>([.. forest.Trees.SelectMany(tree => tree.Leaves)]);
        using var totals = lane.Planes(1, window);
        lane.Run("forest", window.Size, levels, forest.Trees.Count, sizes, splits, leaves, totals);
        var scores = lane.Read(new DevicePlane(totals), new Plane<float>(window));
        Arithmetic.Divide(scores.Span, forest.Trees.Count);
        wasUsed = true;
        return scores;
    }

    private static void QueueSquares(
        Lane lane, ChangeComponent component, DatePair dates, Rectangle window, DevicePlane sum)
    {
        IEnumerable<DevicePlane> Of(BandStack image) =>
            DeviceTextures.Features(lane, component.Texture, image, window);

        bool isLinear = component.Texture.IsLinear;
        var pairs = isLinear
            ? Of(dates.Difference).Select(change => (change, change))
            : Of(dates.Before).Zip(Of(dates.After));
        foreach (var (index, (before, after)) in pairs.Index())
        {
            lane.Run("add_square", window.Size, before, after, isLinear ? 0 : 1, component.Weights[index], index, sum);
        }
    }

    private IEnumerable<Plane<float>> Fetch(ITexture texture, BandStack image, Rectangle window)
    {
        using var lane = device.Enter();
        using var feature = new Plane<float>(window);
        foreach (var plane in DeviceTextures.Features(lane, texture, image, window))
        {
            lane.Read(plane, feature);
            wasUsed = true;
            yield return feature;
        }
    }
}
