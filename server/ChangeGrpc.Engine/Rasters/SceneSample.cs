using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Rasters;

/// <summary>Valid pixels from all over a scene, for fitting scene-wide values.</summary>
/// <remarks>
/// Blocks are visited in a fixed scattered order until enough valid pixels were seen, and pixels are kept by a hash of
/// their position. So the sample depends on the scene alone, not on tiles or threads, and its cost is bounded.
/// </remarks>
internal static class SceneSample
{
    public const int PixelsToSee = 96 * BlockSize * BlockSize;

    private const int BlockSize = 128;
    private const int MostKept = 1 << 17;

    /// <summary>
    /// The sample of each plane that the task gives; they are empty if the scene has no valid pixel.
    /// </summary>
    /// <param name="blocks">Where to look, if not all over the scene.</param>
    public static float[][] Collect(
        ITileTask<BandStack> task,
        Size scene,
        Run run,
        IEnumerable<Rectangle>? blocks = null,
        int enough = PixelsToSee)
    {
        List<uint> hashes = [];
        List<float>[]? kept = null;
        uint limit = uint.MaxValue;
        long seen = 0;
        foreach (var block in run.Map(
            task, blocks ?? new Tiling(new Rectangle(default, scene), BlockSize).Scattered()))
        {
            kept ??= [.. block.Select(_ => new List<float>())];
            seen += Keep(block, limit, hashes, kept);
            if (hashes.Count > MostKept)
            {
                limit /= 2;
                Array.ForEach(kept, values => Thin(values, hashes, limit));
                Thin(hashes, hashes, limit);
            }

            if (seen >= enough)
            {
                break;
            }

            run.Advance(seen / Math.Min(enough, (double)scene.Width * scene.Height));
        }

        return [.. kept!.Select(values => values.ToArray())];
    }

    /// <summary>The same for a task that gives one plane.</summary>
    public static float[] OfPlane(ITileTask<BandStack> task, Size scene, Run run, int enough = PixelsToSee) =>
        Collect(task, scene, run, enough: enough).Single();

    /// <summary>The same for the mean of an image's bands.</summary>
    public static float[] OfBrightness(RasterSource image, Run run, int enough = PixelsToSee) =>
        OfPlane(new ReadTask([image with { AsBrightness = true }]), image.Grid.Size, run, enough);

    /// <summary>Keeps the valid pixels whose hash is within the limit, and returns how many were valid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Keep(BandStack block, uint limit, List<uint> hashes, List<float>[] kept)
    {
        int valid = 0;
        var first = block[0].Span;
        var window = block.Window;
        for (int y = window.Top, at = 0; y < window.Bottom; y++)
        {
            for (int x = window.Left; x < window.Right; x++, at++)
            {
                if (float.IsNaN(first[at]))
                {
                    continue;
                }

                valid++;
                if (PixelHash.Of(x, y) is var hash && hash <= limit)
                {
                    hashes.Add(hash);
                    for (int plane = 0; plane < kept.Length; plane++)
                    {
                        kept[plane].Add(block[plane].Span[at]);
                    }
                }
            }
        }

        return valid;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Thin<T>(List<T> values, List<uint> hashes, uint limit)
    {
        var items = CollectionsMarshal.AsSpan(values);
        var drawn = CollectionsMarshal.AsSpan(hashes);
        int kept = 0;
        for (int i = 0; i < items.Length; i++)
        {
            // Half are kept, at random, so a branch would be guessed wrong at every other item.
            int stays = drawn[i] <= limit ? 1 : 0;
            items[kept] = items[i];
            kept += stays;
        }

        CollectionsMarshal.SetCount(values, kept);
    }
}
