using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Status = Grpc.Core.Status;

namespace ChangeGrpc.Server.Services;

/// <summary>Turns exceptions into gRPC statuses. Only messages that were written for users reach the caller.</summary>
internal static partial class Statuses
{
    private const string Domain = "changegrpc";

    /// <summary>
    /// Statuses travel in headers, which clients limit to 8 KB, and the message stands there three times.
    /// </summary>
    private const int LongestMessage = 500;

    private const int NoSpaceOnUnix = 28;
    private const int NoSpaceOnWindows = unchecked((int)0x8007_0070);

    public static RpcException Of(Exception failure, ILogger log)
    {
        switch (failure)
        {
            case RpcException status:
                return status;
            case InvalidInputException input:
                return Invalid(input);
            case OperationCanceledException:
                return new RpcException(new Status(StatusCode.Cancelled, "The job was cancelled."));
            case GdalException { IsFullDisk: true } or IOException { HResult: NoSpaceOnUnix or NoSpaceOnWindows }:
                return new RpcException(new Status(StatusCode.ResourceExhausted, "The server's disk is full."));
            default:
                LogUnexpected(log, failure);
                return new RpcException(
                    new Status(StatusCode.Internal, "The server failed unexpectedly; its log has the cause."));
        }
    }

    private static RpcException Invalid(InvalidInputException input)
    {
        string message = input.Message.Length <= LongestMessage
            ? input.Message
            : $"{input.Message[..LongestMessage]}...";
        var violation = new BadRequest.Types.FieldViolation { Field = input.Field ?? "", Description = message };
        return new Google.Rpc.Status
        {
            Code = (int)Code.InvalidArgument,
            Message = message,
            Details =
            {
                Any.Pack(new ErrorInfo { Domain = Domain, Reason = input.Reason }),
                Any.Pack(new BadRequest { FieldViolations = { violation } }),
            },
        }.ToRpcException();
    }

    [LoggerMessage(LogLevel.Error, "Unexpected failure")]
    private static partial void LogUnexpected(ILogger log, Exception failure);
}
