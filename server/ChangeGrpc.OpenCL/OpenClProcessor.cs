using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Processing;
using ChangeGrpc.Imaging.Structural;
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

        using var queue = device.RentQueue();
        using var sums = queue.Planes(components.Count, window);
        foreach (var (index, component) in components.Index().Where(entry => DeviceTextures.Has(entry.Item.Texture)))
        {
            QueueSquares(queue, component, dates, window, new DevicePlane(sums, index));
        }

        queue.Flush();
        Plane<float>?[] onCpu =
            [.. components.Select(part => DeviceTextures.Has(part.Texture) ? null : part.Length(dates, window))];
        var lengths = new BandStack(onCpu.Select((length, index) =>
        {
            if (length is null)
            {
                length = queue.Read(new DevicePlane(sums, index), new Plane<float>(window));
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
        using var queue = device.RentQueue();
        using var levels = queue.Rent<byte>(features.Count * pixels);
        foreach (var (index, feature) in features.Index())
        {
            queue.Write(feature.Span, levels, index * pixels);
        }

        using var sizes = queue.Upload<int>([.. forest.Trees.Select(tree => tree.Splits.Length)]);
        using var splits = queue.Upload<TreeSplit>([.. forest.Trees.SelectMany(tree => tree.Splits)]);
        using var leaves = queue.Upload<float>([.. forest.Trees.SelectMany(tree => tree.Leaves)]);
        using var totals = queue.Planes(1, window);
        queue.Run("forest", window.Size, levels, forest.Trees.Count, sizes, splits, leaves, totals);
        var scores = queue.Read(new DevicePlane(totals), new Plane<float>(window));
        Arithmetic.Divide(scores.Span, forest.Trees.Count);
        wasUsed = true;
        return scores;
    }

    public override Plane<float> Intensity(
        StructuralIntensity method, BandStack before, BandStack after, Rectangle window)
    {
        using var queue = device.RentQueue();
        var intensity = new DeviceIntensity(queue, method, before.Window, before.Count).Measure(before, after, window);
        wasUsed = true;
        return intensity;
    }

    private static void QueueSquares(
        CommandQueue queue, ChangeComponent component, DatePair dates, Rectangle window, DevicePlane sum)
    {
        IEnumerable<DevicePlane> Of(BandStack image) =>
            DeviceTextures.Features(queue, component.Texture, image, window);

        bool isLinear = component.Texture.IsLinear;
        var pairs = isLinear
            ? Of(dates.Difference).Select(change => (change, change))
            : Of(dates.Before).Zip(Of(dates.After));
        foreach (var (index, (before, after)) in pairs.Index())
        {
            queue.Run(
                "add_square", window.Size, before, after, isLinear ? 0 : 1, component.Weights[index], index, sum);
        }
    }

    private IEnumerable<Plane<float>> Fetch(ITexture texture, BandStack image, Rectangle window)
    {
        using var queue = device.RentQueue();
        using var feature = new Plane<float>(window);
        foreach (var plane in DeviceTextures.Features(queue, texture, image, window))
        {
            queue.Read(plane, feature);
            wasUsed = true;
            yield return feature;
        }
    }
}
