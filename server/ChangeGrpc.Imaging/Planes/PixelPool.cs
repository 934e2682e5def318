namespace ChangeGrpc.Imaging.Planes;

/// <summary>The memory that disposed planes leave for the next ones.</summary>
public static class PixelPool
{
    /// <summary>In bytes. A heap that is smaller is not worth a collection.</summary>
    private const long Small = 200_000_000;

    internal static event Action? Emptying;

    /// <summary>Frees it, if it is much. This pays between steps whose planes differ in size.</summary>
    public static void Trim()
    {
        if (GC.GetTotalMemory(forceFullCollection: false) > Small)
        {
            Emptying?.Invoke();
            GC.Collect();
        }
    }
}
