using System.Net;
using Grpc.Core;

namespace ChangeGrpc.Cli.Remote;

/// <summary>Turns an HTTP error, which is mostly a proxy's own answer, into a status that says what to do.</summary>
/// <remarks>The gRPC client would keep the HTTP status only in the words of its message.</remarks>
internal sealed class ProxyAnswerHandler(HttpMessageHandler inner) : DelegatingHandler(inner)
{
    /// <summary>The HTTP error that ended a call, if one did.</summary>
    public static HttpStatusCode? HttpStatusOf(Exception failure) =>
        ((failure as RpcException)?.Status.DebugException as HttpRequestException)?.StatusCode;

    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var response = await base.SendAsync(request, cancellationToken);
        if (response.IsSuccessStatusCode)
        {
            return response;
        }

        using (response)
        {
            var (code, message) = Explain(response.StatusCode, request.RequestUri!.GetLeftPart(UriPartial.Authority));
            var cause = new HttpRequestException(response.ReasonPhrase, null, response.StatusCode);
            throw new RpcException(new Status(code, message, cause));
        }
    }

    private static (StatusCode Code, string Message) Explain(HttpStatusCode status, string place) => status switch
    {
        HttpStatusCode.RequestEntityTooLarge => (
            StatusCode.ResourceExhausted,
            $"A proxy at {place} refuses even a small request as too large (HTTP 413). Raise its limit on a "
            + "request's body to 1 MB or more; in nginx that is client_max_body_size."),
        HttpStatusCode.BadRequest => (
            StatusCode.FailedPrecondition,
            $"{place} refused the request (HTTP 400). Check whether the address needs https. A server without tokens "
            + "answers only to a loopback host name, so behind a proxy start it with --token-file."),
        HttpStatusCode.UpgradeRequired => (
            StatusCode.FailedPrecondition,
            $"A proxy at {place} passes calls on as HTTP/1, and gRPC needs HTTP/2. "
            + "In nginx, use grpc_pass instead of proxy_pass."),
        HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden or HttpStatusCode.ProxyAuthenticationRequired =>
            (StatusCode.PermissionDenied, $"Access to {place} was denied (HTTP {status:D})."),
        HttpStatusCode.RequestTimeout or HttpStatusCode.TooManyRequests or HttpStatusCode.BadGateway
            or HttpStatusCode.ServiceUnavailable or HttpStatusCode.GatewayTimeout =>
            (StatusCode.Unavailable, $"A proxy at {place} answered in the server's place, with HTTP {status:D}."),
        _ => (StatusCode.Unknown, $"{place} answers (HTTP {status:D}), but not as a ChangeGrpc server does."),
    };
}
