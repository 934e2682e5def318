using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Running;

/// <summary>Which ChangeGrpc this is.</summary>
public static class Software
{
    public static string Version { get; } = typeof(Software).Assembly.GetName().Version!.ToString(3);

    /// <summary>Differs between any two builds that may give different results.</summary>
    public static string Build { get; } =
        $"{typeof(Software).Module.ModuleVersionId:N}{typeof(BandStack).Module.ModuleVersionId:N}";
}
