using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace ChangeGrpc.Cli.Reviewing;

/// <summary>
/// Serves the page of a review to this machine's browser, and only to a caller who knows its address.
/// </summary>
internal sealed class ReviewPage : IAsyncDisposable
{
    private const string Policy = "default-src 'none'; img-src data:; base-uri 'none'; frame-ancestors 'none'; ";
    private const string OwnFiles = "script-src 'self'; style-src 'self'; connect-src 'self'";
    private const string ReportFiles = "script-src 'unsafe-inline'; style-src 'unsafe-inline'; sandbox allow-scripts";

    private readonly string secret = RandomNumberGenerator.GetHexString(32, lowercase: true);
    private readonly TaskCompletionSource<IMessage> finished = new();
    private readonly TaskCompletionSource reported = new();
    private readonly ReviewDesk desk;
    private readonly WebApplication application;

    /// <param name="port">0 for any that is free.</param>
    public ReviewPage(ReviewDesk desk, int port)
    {
        this.desk = desk;
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, port));
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(2));
        application = builder.Build();
        application.Run(AnswerAsync);
    }

    public string Address => $"{application.Urls.First()}/{secret}/";

    public Task StartAsync(CancellationToken cancellation) => application.StartAsync(cancellation);

    /// <summary>The summary of the result, once the user has finished and the page has had its report.</summary>
    public async Task<IMessage> WaitAsync(CancellationToken cancellation)
    {
        var summary = await finished.Task.WaitAsync(cancellation);
        await reported.Task.WaitAsync(TimeSpan.FromSeconds(10), cancellation)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return summary;
    }

    public async ValueTask DisposeAsync()
    {
        await application.StopAsync();
        await application.DisposeAsync();
    }

    private static async Task<T> ReadAsync<T>(HttpRequest request)
        where T : IMessage, new()
    {
        using var body = new StreamReader(request.Body);
        return JsonParser.Default.Parse<T>(await body.ReadToEndAsync());
    }

    private static Task SendFileAsync(HttpResponse response, string name, string type)
    {
        response.ContentType = $"text/{type}; charset=utf-8";
        return typeof(ReviewPage).Assembly.GetManifestResourceStream(name)!.CopyToAsync(response.Body);
    }

    /// <summary>Sends each event of some work as a line of JSON, and a failure as the last.</summary>
    private static async Task StreamAsync(HttpResponse response, Func<Action<object>, Task> work)
    {
        var lines = Channel.CreateUnbounded<object>();
        var working = Task.Run(async () =>
        {
            try
            {
                await work(line => lines.Writer.TryWrite(line));
            }
            catch (Exception failure)
            {
                lines.Writer.TryWrite(
                    new JsonObject { ["error"] = CommandLine.Explain(failure).Message }.ToJsonString());
            }

            lines.Writer.Complete();
        });
        response.ContentType = "application/x-ndjson";
        await foreach (object line in lines.Reader.ReadAllAsync())
        {
            await response.WriteAsync($"{line}\n");
        }

        await working;
    }

    private Task AnswerAsync(HttpContext context)
    {
        var (request, response) = (context.Request, context.Response);
        response.Headers.CacheControl = "no-store";
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers["Referrer-Policy"] = "same-origin";
        response.Headers.ContentSecurityPolicy = Policy + OwnFiles;
        string? name = request.Path.Value?.Split('/') is ["", var given, var last] && IsOurs(request, given)
            ? last
            : null;
        return (request.Method, name) switch
        {
            ("GET", "") => SendFileAsync(response, "review.html", "html"),
            ("GET", "review.css") => SendFileAsync(response, name, "css"),
            ("GET", "review.js" or "review.viewer.js") => SendFileAsync(response, name, "javascript"),
            ("GET", "report") when finished.Task.IsCompleted => SendReportAsync(response),
            ("POST", "answers" or "answer" or "undo") =>
                StreamAsync(response, send => RecordAsync(request, name, send)),
            ("POST", "step") => StreamAsync(
                response, async send => await desk.StepAsync(await ReadAsync<ReviewRequest>(request), send)),
            ("POST", "finish") => StreamAsync(response, FinishAsync),
            _ => Task.FromResult(response.StatusCode = name is null ? 403 : 404),
        };
    }

    /// <summary>Another site can point a name at this machine, or post to it, but not under our own name.</summary>
    private bool IsOurs(HttpRequest request, string given) =>
        request.Host.Host is "127.0.0.1" or "localhost"
        && request.Headers.Origin.All(origin => origin == $"http://{request.Host}")
        && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(given), Encoding.UTF8.GetBytes(secret));

    /// <summary>Changes the answers as asked, and tells the purpose of each.</summary>
    private async Task RecordAsync(HttpRequest request, string action, Action<object> send)
    {
        var answer = action == "answer" ? await ReadAsync<Question>(request) : null;
        int known = int.TryParse(request.Query["known"], out int count) ? count : -1;
        if (answer is { Answer: Answer.Unspecified } || (action != "answers" && !desk.Record(answer, known)))
        {
            throw new InvalidInputException(
                Reasons.InvalidOption, "That was not saved, as another page has answered. Reload this one.");
        }

        JsonArray purposes = [.. desk.Answers.Select(each => (JsonNode)$"{each.Purpose}".ToLowerInvariant())];
        send(new JsonObject { ["purposes"] = purposes, ["file"] = desk.AnswersPath }.ToJsonString());
    }

    private async Task FinishAsync(Action<object> send)
    {
        var summary = await desk.FinishAsync(@event => send(new ReviewResponse { Progress = @event as Progress }));
        finished.TrySetResult(summary);
    }

    private async Task SendReportAsync(HttpResponse response)
    {
        response.Headers.ContentSecurityPolicy = Policy + ReportFiles;
        response.ContentType = "text/html; charset=utf-8";
        await response.SendFileAsync(Path.Combine(desk.Destination, "report.html"));
        await response.CompleteAsync();
        reported.TrySetResult();
    }
}
