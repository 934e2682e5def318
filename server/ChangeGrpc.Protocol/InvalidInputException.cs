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
