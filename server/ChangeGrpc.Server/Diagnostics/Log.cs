using System.Net;
using ChangeGrpc.V1;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Diagnostics;

/// <summary>Every line that the server logs. None holds a token, a header or a file's name.</summary>
internal static partial class Log
{
    [LoggerMessage(LogLevel.Information, "Job {Job} ({Operation}) of {User} started")]
    public static partial void JobStarted(this ILogger log, string job, string operation, string user);

    [LoggerMessage(LogLevel.Information, "Job {Job} ({Operation}) of {User} ended: {State}")]
    public static partial void JobEnded(this ILogger log, string job, string operation, string user, JobState state);

    [LoggerMessage(LogLevel.Information, "Job {Job} resumes with {Tiles} finished tiles")]
    public static partial void JobResumed(this ILogger log, string job, int tiles);

    [LoggerMessage(LogLevel.Information, "Stopping, after running jobs and transfers have had up to {Seconds} s")]
    public static partial void Draining(this ILogger log, double seconds);

    [LoggerMessage(LogLevel.Information, "Workers are confined to their jobs' files by Landlock")]
    public static partial void WorkersConfined(this ILogger log);

    [LoggerMessage(LogLevel.Warning, "Workers are not confined: that takes Linux 5.19 or later, with Landlock on")]
    public static partial void WorkersNotConfined(this ILogger log);

    [LoggerMessage(
        LogLevel.Warning,
        "Links between nodes are not encrypted, and whoever reaches {Address} can act as any user. Set cluster-cert")]
    public static partial void LinksOpen(this ILogger log, IPAddress address);

    [LoggerMessage(LogLevel.Warning, "Ended jobs will be recorded when the job store is back: {Cause}")]
    public static partial void RecordsDelayed(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Warning, "Refused {Peer} a call of {Method} without a valid token")]
    public static partial void Refused(this ILogger log, string peer, string method);

    [LoggerMessage(LogLevel.Warning, "Worker {Process} was ended: {Cause}")]
    public static partial void WorkerLost(this ILogger log, int process, string cause);

    [LoggerMessage(LogLevel.Error, "The earlier contents of a file stay in force: {Cause}")]
    public static partial void NotReloaded(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Error, "Unexpected failure: {Fault}")]
    public static partial void Unexpected(this ILogger log, string fault);
}
