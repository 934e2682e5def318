namespace ChangeGrpc.Protocol;

/// <summary>The reasons that a status's <c>ErrorInfo</c> gives for bad input.</summary>
public static class Reasons
{
    public const string InvalidOption = "INVALID_OPTION";
    public const string FileMissing = "FILE_MISSING";
    public const string FileUnreadable = "FILE_UNREADABLE";
    public const string HashMismatch = "HASH_MISMATCH";
    public const string UnsuitableData = "UNSUITABLE_DATA";
    public const string NoOverlap = "NO_OVERLAP";
    public const string NoData = "NO_DATA";
    public const string LimitExceeded = "LIMIT_EXCEEDED";
    public const string OutputRefused = "OUTPUT_REFUSED";
}
