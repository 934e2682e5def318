using ChangeGrpc.Server.Access;
using ChangeGrpc.Server.Diagnostics;
using ChangeGrpc.V1;
using Grpc.Core;
using Grpc.Core.Interceptors;
using Microsoft.Extensions.Logging;

namespace ChangeGrpc.Server.Services;

/// <summary>Authenticates all but health calls, and ends a failed one with the status of its exception.</summary>
internal sealed class CallInterceptor(Authenticator authenticator, Readiness readiness, ILogger<CallInterceptor> log)
    : Interceptor
{
    public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request, ServerCallContext context, UnaryServerMethod<TRequest, TResponse> continuation)
    {
        TResponse response = null!;
        await GuardAsync(async () => response = await continuation(request, context), context);
        return response;
    }

    public override async Task<TResponse> ClientStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream,
        ServerCallContext context,
        ClientStreamingServerMethod<TRequest, TResponse> continuation)
    {
        TResponse response = null!;
        await GuardAsync(async () => response = await continuation(requestStream, context), context);
        return response;
    }

    public override Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation) =>
        GuardAsync(() => continuation(request, responseStream, context), context);

    public override Task DuplexStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        DuplexStreamingServerMethod<TRequest, TResponse> continuation) =>
        GuardAsync(() => continuation(requestStream, responseStream, context), context);

    private static bool Calls(ServerCallContext context, string service) =>
        context.Method.StartsWith($"/{service}/", StringComparison.Ordinal);

    private async Task GuardAsync(Func<Task> call, ServerCallContext context)
    {
        if (!Calls(context, "grpc.health.v1.Health"))
        {
            authenticator.Authenticate(context);
        }

        using var transfer = Calls(context, FileService.Descriptor.FullName) ? readiness.Transfer() : null;
        try
        {
            await call();
        }
        catch (Exception failure)
        {
            // A caller that has gone makes reads and writes fail in many ways, none of which is the server's fault.
            throw context.CancellationToken.IsCancellationRequested ? new RpcException(Status.DefaultCancelled)
                : readiness.Closing.IsCancellationRequested ? Readiness.Stopping()
                : Statuses.Describe(failure, log).ToRpcException();
        }
    }
}
