namespace ChangeGrpc.Engine.Running;

/// <summary>Numbers as a sentence has them.</summary>
internal static class Words
{
    /// <summary>The form of an image that needed no understanding.</summary>
    public const string OneRaster = "one raster";

    /// <summary>"1 polygon", "1,204 polygons".</summary>
    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>"42%", "3.1%"; a share that is not nothing never reads as 0%.</summary>
    public static string Share(double share) => share switch
    {
        0 => "0%",
        < 0.001 => "under 0.1%",
        < 0.1 => $"{share:0.0%}",
        _ => $"{share:0%}",
    };
}
