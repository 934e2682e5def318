using System.Buffers;

namespace ChangeGrpc.Imaging.Planes;

/// <summary>A kernel's working array, in pooled memory. It starts with arbitrary values.</summary>
internal readonly struct Pooled<T>(int length) : IDisposable
    where T : unmanaged
{
    private readonly T[] items = ArrayPool<T>.Shared.Rent(length);

    public Span<T> Span => items.AsSpan(0, length);

    public void Dispose() => ArrayPool<T>.Shared.Return(items);
}
