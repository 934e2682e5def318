using Microsoft.AspNetCore.Builder;

namespace ChangeGrpc.Server.Hosting;

/// <summary>Asks a proxy to pass each response on as it comes.</summary>
/// <remarks>
/// nginx's <c>proxy_pass</c> otherwise waits for a buffer to fill. That holds back a job's progress and its
/// heartbeats, and a client takes the silence for a lost connection.
/// </remarks>
internal static class ProxyBuffering
{
    public static void DisableProxyBuffering(this IApplicationBuilder application) =>
        application.Use((context, next) =>
        {
            context.Response.Headers["X-Accel-Buffering"] = "no";
            return next(context);
        });
}
