namespace ChangeGrpc.Protocol;

/// <summary>
/// A request or file that the user must correct: exit status 2, or INVALID_ARGUMENT. The message names the cause.
/// </summary>
/// <param name="reason">A stable name for programs, from <see cref="Reasons"/>.</param>
/// <param name="field">The path of the request's field at fault, where there is a single one.</param>
public sealed class InvalidInputException(string reason, string message, string? field = null) : Exception(message)
{
    public string Reason { get; } = reason;

    public string? Field { get; } = field;
}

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
