using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>The windows to try on a scene. A network of free size does not say which sizes really work.</summary>
internal static class WindowChoice
{
    /// <summary>A network that halves its maps five times needs sides that are multiples of this.</summary>
    public const int Stride = 32;

    private const int UsualSide = 512;
    private const int LargestSide = 4096;

    /// <summary>From those that take least work and least padding to those of the full size.</summary>
    /// <param name="bands">Of one date.</param>
    public static WindowGrid[] For(
        Size scene, int bands, InputLayout layout, NetworkSettings settings, NetworkFile network)
    {
        int side = settings.HasNetworkWindow ? settings.NetworkWindow : UsualSide;
        var full = new Size(layout.Width ?? side, layout.Height ?? side);
        if (Math.Max(full.Width, full.Height) > LargestSide || !layout.Holds(bands, full))
        {
            throw NetworkFile.Refusal(
                network.File,
                $"would take {Words.Count(layout.Batch, "window")} of {full.Width:N0} x {full.Height:N0} px at once; "
                + $"the limits are {LargestSide:N0} px a side and 2 GB in all",
                Reasons.LimitExceeded);
        }

        double? overlap = settings.HasNetworkOverlap ? settings.NetworkOverlap : null;
        int Fitted(int length, int step)
        {
            int Count(int window) => WindowAxis.Of(length, window, overlap).Count;
            if (length <= side || settings.HasNetworkWindow)
            {
                return Math.Min(side, (length + step - 1) / step * step);
            }

            // Windows no larger than they have to be keep the last one from going over ground again.
            return Enumerable.Range(1, side / Stride).First(steps => Count(steps * Stride) == Count(side)) * Stride;
        }

        Size Window(int step) =>
            new(layout.Width ?? Fitted(scene.Width, step), layout.Height ?? Fitted(scene.Height, step));
        Size[] sizes = [Window(step: 1), Window(Stride), full];
        return [.. sizes.Distinct().Select(window => WindowGrid.Over(scene, window, overlap))];
    }
}
