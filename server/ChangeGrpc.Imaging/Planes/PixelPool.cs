using System.Runtime.CompilerServices;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>The memory that disposed planes leave for the next ones.</summary>
public static class PixelPool
{
    /// <summary>In bytes. Less is not worth a collection.</summary>
    private const long Much = 100_000_000;

    private static long allocated;

    internal static event Action? Emptying;

    /// <summary>Frees it, if it is much. This pays between steps whose planes differ in size.</summary>
    public static void Trim()
    {
        if (Interlocked.Read(ref allocated) > Much)
        {
            Interlocked.Exchange(ref allocated, 0);
            Emptying?.Invoke();
            GC.Collect();
        }
    }

    internal static T[] Allocate<T>(int length)
    {
        Interlocked.Add(ref allocated, (long)length * Unsafe.SizeOf<T>());
        return GC.AllocateUninitializedArray<T>(length);
    }
}
