using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Structural;

namespace ChangeGrpc.OpenCL;

/// <summary>The steps of <see cref="StructuralIntensity"/> on a device, from one upload to one download.</summary>
/// <param name="grid">The dates' window, on which every plane lies.</param>
internal sealed class DeviceIntensity(CommandQueue queue, StructuralIntensity method, Rectangle grid, int bands)
{
    private readonly StructuralChange change = method.Change;

    /// <summary>
    /// The parts are the bands' differences, the step in brightness, and then each date's brightness.
    /// </summary>
    private int Brightness => bands + 1;

    public Plane<float> Measure(BandStack before, BandStack after, Rectangle window)
    {
        using var dates = queue.Upload([.. before, .. after]);
        using var axes = queue.Upload<float>(change.Unchanged.Axes());
        using DeviceMemory parts = queue.Planes(bands + 3, grid), spectral = queue.Planes(1, grid);
        queue.Run("compare", grid.Size, dates, bands, axes, StructuralChange.Tiny, parts, spectral);
        using var smooth = Tent(parts, bands + 3, octaves: 1);
        using var unlike = Decorrelation(parts, smooth);
        using var intensity = Intensity(spectral, unlike, smooth);
        using DeviceMemory? kept = method.Edges is { } edges ? Discounted(intensity, parts, edges) : null;
        using var whole = queue.Read(new DevicePlane(kept ?? intensity), new Plane<float>(grid));
        return whole.Crop(window);
    }

    private DeviceMemory Decorrelation(DeviceMemory parts, DeviceMemory smooth)
    {
        using var products = Step("detail_moments", 3, parts, smooth, Brightness);
        using var moments = Tent(products, 3, DetailCorrelation.Octaves);
        using var raw = Step("decorrelation", 1, moments, change.FaintDetail, change.Tuning.DecorrelationFloor);
        return Tent(raw, 1, DetailCorrelation.Octaves);
    }

    private DeviceMemory Intensity(DeviceMemory spectral, DeviceMemory unlike, DeviceMemory smooth)
    {
        using DeviceMemory broad = Tent(spectral, 1, octaves: 2), squares = queue.Planes(1, grid);
        var regional = Step("evidence", 2, broad, unlike, spectral, squares);
        float scale = 1 / (change.Contrast * change.Contrast * bands);
        for (int apart = 1; apart <= EdgeAwareSmoothing.Reach; apart *= 2)
        {
            foreach (var step in (Size[])[new(apart, 0), new(0, apart)])
            {
                using var last = regional;
                regional = Step("even_out", 2, last, smooth, bands, scale, step);
            }
        }

        using DeviceMemory evened = regional, surroundings = Tent(squares, 1, octaves: 4);
        var (tuning, (floor, ceiling, rootCeiling)) = (change.Tuning, method.Scale.Bounds());
        return Step(
            "intensity",
            1,
            [
                surroundings, evened, new DevicePlane(smooth, bands), tuning.SurroundingsWeight, tuning.RegionWeight,
                tuning.StepWeight, change.FaintStep, method.Scale.BackgroundScore, method.Scale.BackgroundMagnitude,
                floor, ceiling, rootCeiling,
            ]);
    }

    private DeviceMemory Discounted(DeviceMemory intensity, DeviceMemory parts, MovedEdges edges)
    {
        using var eroded = Step("erode", 1, intensity, edges.Reach);
        return Step("discount_edges", 1, intensity, eroded, parts, Brightness, edges.Reach, edges.Faint);
    }

    /// <inheritdoc cref="Smoothing.Tent(Plane{float}, int)"/>
    private DeviceMemory Tent(DeviceMemory fine, int planes, int octaves)
    {
        using DeviceMemory? finer = octaves > 1 ? Tent(fine, planes, octaves - 1) : null;
        return Step("binomial", planes, finer ?? fine, planes, 1 << (octaves - 1));
    }

    /// <summary>Queues a kernel whose last argument is the new planes that it fills.</summary>
    private DeviceMemory Step(string kernel, int planes, params ReadOnlySpan<object> arguments)
    {
        var result = queue.Planes(planes, grid);
        queue.Run(kernel, grid.Size, [.. arguments, result]);
        return result;
    }
}
