using ChangeGrpc.Server.Diagnostics;
using Google.Protobuf;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Workers;

/// <summary>How a job or a tile ended, in a form for another process.</summary>
internal sealed partial class Outcome
{
    public static Outcome Of(Exception failure) => Statuses.Expected(failure) is { } status
        ? new Outcome { Failure = status.ToByteString() }
        : new Outcome { Failure = Statuses.Unexpected.ToByteString(), Fault = $"{failure}" };

    public void LogFault(ILogger log)
    {
        if (Fault.Length > 0)
        {
            log.Unexpected(Fault);
        }
    }
}
