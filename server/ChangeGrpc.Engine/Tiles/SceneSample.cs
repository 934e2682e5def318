using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Tiles;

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
        List<uint> lots = [];
        List<float>[]? kept = null;
        uint limit = uint.MaxValue;
        long seen = 0;
        foreach (var block in run.Map(
            task, blocks ?? new Tiling(new Rectangle(default, scene), BlockSize).Scattered()))
        {
            kept ??= [.. block.Select(_ => new List<float>())];
            seen += Keep(block, limit, lots, kept);
            if (lots.Count > MostKept)
            {
                limit /= 2;
                Array.ForEach(kept, values => Thin(values, lots, limit));
                Thin(lots, lots, limit);
            }

            if (seen >= enough)
            {
                break;
            }

            run.Advance(seen / Math.Min(enough, (double)scene.Width * scene.Height));
        }

        return [.. kept!.Select(values => values.ToArray())];
    }

    /// <summary>Keeps the valid pixels whose lot is within the limit, and returns how many were valid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Keep(BandStack block, uint limit, List<uint> lots, List<float>[] kept)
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
                if (Lot(x, y) is var lot && lot <= limit)
                {
                    lots.Add(lot);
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
    private static void Thin<T>(List<T> values, List<uint> lots, uint limit)
    {
        var items = CollectionsMarshal.AsSpan(values);
        var drawn = CollectionsMarshal.AsSpan(lots);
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

    /// <summary>A number that is as good as random, and the same for a pixel at every run.</summary>
    public static uint Lot(int x, int y, int seed = 0)
    {
        const ulong Golden = 0x9E37_79B9_7F4A_7C15;
        ulong mixed = (((ulong)y << 32 | (uint)x) + (ulong)seed * Golden) * Golden;
        return (uint)((mixed ^ mixed >> 29) * Golden >> 32);
    }
}
