using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Server.Jobs;

/// <summary>A job's events at one moment: the two that every job opens with, and then so many of a log.</summary>
/// <remarks>
/// The opening is not stored. So a waiting job needs no log, and one that is answered from a stored result shares it.
/// </remarks>
internal sealed record JobEvents(JobRecord Record, string Log, long Logged)
{
    public const int OpeningCount = 2;

    public static Progress Queued => new() { Stage = "Queued" };

    /// <summary>Those of a job that has ended.</summary>
    public static JobEvents Of(JobRecord record) => new(record, record.EventLog, record.LoggedEvents);

    /// <summary>A page of those after a sequence number.</summary>
    public EventPage Read(EventLogs logs, ulong after)
    {
        var page = new EventPage { Operation = Record.Info.Operation };
        long total = OpeningCount + Logged, next = (long)Math.Min(after, (ulong)total);
        if (next < OpeningCount)
        {
            page.Responses.AddRange(Opening().Skip((int)next));
        }
        else if (next < total)
        {
            page.Responses.AddRange(logs.Read(Log, next - OpeningCount, Logged));
        }

        if (Record.Info.Ended is not null && next + page.Responses.Count == total)
        {
            (page.Ended, page.Failure) = (true, Record.Failure);
        }

        return page;
    }

    private IEnumerable<ByteString> Opening()
    {
        var operation = OperationDeclaration.Named(Record.Info.Operation);
        yield return operation.Wrap(new JobAccepted { JobId = Record.Info.JobId }, 1).ToByteString();
        yield return operation.Wrap(Queued, 2).ToByteString();
    }
}
