using System.Buffers;
using System.Numerics;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>Lends arrays, which start with arbitrary values.</summary>
/// <remarks>
/// The runtime's shared pool serves the short ones. It would round a tile with its halo up to twice its size, keep
/// too few for a forest's features, and could not be emptied.
/// </remarks>
internal static class PixelPool<T>
    where T : unmanaged
{
    private const int Short = 1 << 12;

    /// <summary>There are 2 to this power lengths from one power of two to the next.</summary>
    private const int StepBits = 2;

    private static readonly Dictionary<int, Stack<T[]>> Idle = [];
    private static readonly Lock Guard = new();

    static PixelPool() => PixelPool.Emptying += () =>
    {
        lock (Guard)
        {
            Idle.Clear();
        }
    };

    public static T[] Rent(int length)
    {
        if (length <= Short)
        {
            return ArrayPool<T>.Shared.Rent(length);
        }

        long step = 1 << (BitOperations.Log2((uint)length) - StepBits);
        int size = (int)Math.Min((length + step - 1) / step * step, Array.MaxLength);
        lock (Guard)
        {
            if (Idle.TryGetValue(size, out var arrays) && arrays.TryPop(out var array))
            {
                return array;
            }
        }

        return PixelPool.Allocate<T>(size);
    }

    public static void Return(T[] array)
    {
        if (array.Length <= Short)
        {
            ArrayPool<T>.Shared.Return(array);
            return;
        }

        lock (Guard)
        {
            (Idle.TryGetValue(array.Length, out var arrays) ? arrays : Idle[array.Length] = []).Push(array);
        }
    }
}
