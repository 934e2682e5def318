using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Grpc.Core;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Logging;
using Status = Google.Rpc.Status;

namespace ChangeGrpc.Server.Diagnostics;

/// <summary>Turns exceptions into gRPC statuses. Only messages that were written for users reach the caller.</summary>
internal static class Statuses
{
    private const string Domain = "changegrpc";

    /// <summary>
    /// Statuses travel in headers, which clients limit to 8 KB, and the message stands there three times.
    /// </summary>
    private const int LongestMessage = 500;

    private const int NoSpaceOnUnix = 28;
    private const int OverDiskQuotaOnLinux = 122;
    private const int NoSpaceOnWindows = unchecked((int)0x8007_0070);
    private const int NoSpaceInSqlite = 13;

    /// <summary>What a caller hears of a failure that is our fault.</summary>
    public static Status Unexpected =>
        Plain(StatusCode.Internal, "The server failed unexpectedly; its log has the cause.");

    public static RpcException Error(StatusCode code, string message) => new(new Grpc.Core.Status(code, message));

    public static string Bytes(long count) => count >= 1e9 ? $"{count / 1e9:0.#} GB" : $"{count / 1e6:0.#} MB";

    /// <summary>The status of a failure, which is logged if it is our fault.</summary>
    public static Status Describe(Exception failure, ILogger log)
    {
        if (Expected(failure) is { } status)
        {
            return status;
        }

        log.Unexpected($"{failure}");
        return Unexpected;
    }

    public static void ThrowIfFailed(ByteString status)
    {
        if (!status.IsEmpty)
        {
            throw Status.Parser.ParseFrom(status).ToRpcException();
        }
    }

    /// <summary>The status of a failure; null if it is our fault.</summary>
    public static Status? Expected(Exception failure) => failure switch
    {
        RpcException call => call.GetRpcStatus() ?? Plain(call.StatusCode, call.Status.Detail),
        InvalidInputException input => Invalid(input),
        OperationCanceledException => Plain(StatusCode.Cancelled, "The job was cancelled."),
        OutOfMemoryException => Plain(StatusCode.ResourceExhausted, "The server has too little memory for this."),
        GdalException { IsFullDisk: true }
            or IOException { HResult: NoSpaceOnUnix or OverDiskQuotaOnLinux or NoSpaceOnWindows }
            or SqliteException { SqliteErrorCode: NoSpaceInSqlite } =>
            Plain(StatusCode.ResourceExhausted, "The server's disk is full."),
        _ => null,
    };

    private static Status Plain(StatusCode code, string message) => new() { Code = (int)code, Message = message };

    private static Status Invalid(InvalidInputException input)
    {
        string message = input.Message.Length <= LongestMessage
            ? input.Message
            : $"{input.Message[..LongestMessage]}...";
        var violation = new BadRequest.Types.FieldViolation { Field = input.Field ?? "", Description = message };
        var status = Plain(StatusCode.InvalidArgument, message);
        status.Details.Add(Any.Pack(new ErrorInfo { Domain = Domain, Reason = input.Reason }));
        status.Details.Add(Any.Pack(new BadRequest { FieldViolations = { violation } }));
        return status;
    }
}
