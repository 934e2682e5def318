using ChangeGrpc.Cli.Remote;
using ChangeGrpc.Engine;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;

namespace ChangeGrpc.Cli.Reviewing;

/// <summary>Has a server keep a pair ready. A step outlasts a lost connection, and a restart of the server.</summary>
/// <param name="scratch">Converted copies of files go beside it.</param>
internal sealed class RemoteReviewer(Uri server, DetectRequest pair, string scratch, CancellationToken cancellation)
    : IReviewer
{
    private readonly DetectRequest subject = ReviewSession.Subject(pair);
    private readonly OutputFolder copies = new(scratch, pair, overwrite: false);
    private GrpcChannel? channel;
    private Func<Task>? upload;
    private Action<ReviewResponse> listener = _ => { };

    public async Task StepAsync(ReviewRequest step, Action<ReviewResponse> observer)
    {
        listener = observer;
        channel ??= await Connection.OpenAsync(server, cancellation);
        if (upload is null)
        {
            void Tell(IMessage progress) => listener(new ReviewResponse { Progress = (Progress)progress });
            upload = new RemoteRun(channel, Tell, cancellation).Uploading(subject, copies);
            await upload();
        }

        try
        {
            await Reconnection.PersistAsync(CallAsync, cancellation);
        }
        catch (RpcException refusal) when (RemoteRun.LacksFile(refusal))
        {
            await upload();
            await Reconnection.PersistAsync(CallAsync, cancellation);
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.Unimplemented)
        {
            throw new IOException("That server is too old for reviews. Update it, or leave out --server.", refusal);
        }

        async Task CallAsync(Action advanced)
        {
            using var call = new ReviewService.ReviewServiceClient(channel)
                .Review(new ReviewRequest(step) { Detect = subject }, cancellationToken: cancellation);
            await foreach (var response in call.ResponseStream.ReadAllAsync(cancellation))
            {
                advanced();
                observer(response);
            }
        }
    }

    public Task<IMessage> DetectAsync(DetectRequest request, OutputFolder folder, Action<IMessage> observer) =>
        RemoteRun.ExecuteAsync(server, request, folder, observer, cancellation);

    public void Dispose()
    {
        channel?.Dispose();
        copies.Dispose();
    }
}
