namespace ChangeGrpc.Imaging.Planes;

/// <summary>A kernel's working array, in pooled memory. It starts with arbitrary values.</summary>
internal readonly struct Pooled<T>(int length) : IDisposable
    where T : unmanaged
{
    private readonly T[] items = PixelPool<T>.Rent(length);

    public Span<T> Span => items.AsSpan(0, length);

    public void Dispose() => PixelPool<T>.Return(items);
}
