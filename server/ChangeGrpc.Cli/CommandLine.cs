using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using ChangeGrpc.Cli.Commands;
using ChangeGrpc.Cli.Reviewing;
using ChangeGrpc.Cli.Serving;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using Grpc.Core;

namespace ChangeGrpc.Cli;

/// <summary>
/// The <c>changegrpc</c> command: reads the words, runs what they say, and turns failures into one line.
/// </summary>
internal static class CommandLine
{
    private const int Failed = 1;
    private const int BadInput = 2;

    public static async Task<int> RunAsync(
        string[] words, TextWriter output, TextWriter error, CancellationToken cancellation = default)
    {
        // GDAL takes a tenth of a second to load, and so does the rest. A failure shows when it is first needed.
        var warming = Task.Run(GdalLibrary.WarmUp, CancellationToken.None);
        try
        {
            return await InvokeAsync(words, output, error, cancellation);
        }
        finally
        {
            // Exiting frees the statics of GDAL and PROJ, and a thread that is still in them would crash the process.
            await warming.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static async Task<int> InvokeAsync(
        string[] words, TextWriter output, TextWriter error, CancellationToken cancellation)
    {
        var root = new RootCommand("Tells what changed between two aerial or satellite images.");
        foreach (var command in OperationDeclaration.All.Select(OperationCommand.Create))
        {
            root.Add(command);
        }

        root.Add(ReviewCommand.Create());
        root.Add(DemoCommand.Create());
        root.Add(ServeCommand.Create());
        root.Add(TokenCommand.Create());
        root.Add(JobsCommand.Create());
        root.Add(DevicesCommand.Create());
        root.Add(ReferenceCommand.Create());

        // A file's name may start with @, which would otherwise name a file of further words.
        var parsed = root.Parse(
            words.Length > 0 ? words : ["--help"], new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0 && parsed.Action is ParseErrorAction)
        {
            var commands = parsed.Tokens.Where(token => token.Type == TokenType.Command).Select(token => token.Value);
            string help = string.Join(' ', commands.Append("--help"));
            string? stray = parsed.UnmatchedTokens.Count > 0
                ? $"'{parsed.UnmatchedTokens[0]}' was not understood."
                : null;
            await error.WriteLineAsync($"changegrpc: {stray ?? parsed.Errors[0].Message} See 'changegrpc {help}'.");
            return BadInput;
        }

        var settings = new InvocationConfiguration
        {
            Output = output,
            Error = error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout =
                words is [ServeCommand.Name, ..] ? Timeout.InfiniteTimeSpan : TimeSpan.FromSeconds(30),
        };
        try
        {
            return await parsed.InvokeAsync(settings, cancellation);
        }
        catch (Exception failure)
        {
            var (status, message) = Explain(failure);
            await error.WriteLineAsync($"changegrpc: {message}");
            return status;
        }
    }

    /// <summary>The exit status of a failure, and its words for the user.</summary>
    public static (int Status, string Message) Explain(Exception failure) => failure switch
    {
        InvalidInputException => (BadInput, failure.Message),
        RpcException { StatusCode: StatusCode.InvalidArgument or StatusCode.NotFound } refusal =>
            (BadInput, refusal.Status.Detail),
        RpcException call => (Failed, $"{call.Status.Detail} ({call.StatusCode})"),
        OperationCanceledException => (Failed, "Cancelled. Nothing was written."),
        GdalException { IsFullDisk: true } =>
            (Failed, $"The results could not be written; is the disk full? ({failure.Message})"),
        IOException or UnauthorizedAccessException or DllNotFoundException => (Failed, failure.Message),
        OutOfMemoryException => (Failed, "There is not enough memory. Try a smaller --tile-size, or fewer --threads."),
        _ => (Failed, $"An unexpected failure, which is a fault in ChangeGrpc: {failure}"),
    };
}
