using System.CommandLine;
using ChangeGrpc.Cli.Remote;
using ChangeGrpc.Engine;
using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Protocol;
using Google.Protobuf;

namespace ChangeGrpc.Cli.Commands;

/// <summary>The command of an operation, which runs it in this process or on a server.</summary>
internal static class OperationCommand
{
    public static Command Create(OperationDeclaration operation)
    {
        var command = new Command(operation.Name, operation.Help[0]);
        var output = new OutputOptions(command, defaultFolder: null);
        var syntax = new RequestSyntax(operation, command);
        var server = new Option<string>("--server")
        {
            HelpName = "url",
            Description = "Run on this server instead of here. The files are the same.",
        };
        command.Add(server);
        command.SetAction(async (parsed, cancellation) =>
        {
            var request = operation.Complete(syntax.Read(parsed));
            var presenter = output.Presenter(parsed);
            using var folder = new OutputFolder(output.Folder(parsed), request, output.Overwrites(parsed));
            var summary = await presenter.ShowAsync(observer => parsed.GetValue(server) is { } url
                ? RemoteRun.ExecuteAsync(RemoteRun.ParseAddress(url), request, folder, observer, cancellation)
                : RunHereAsync(request, folder, observer, cancellation));
            presenter.Conclude(summary, folder.Location);
        });
        return command;
    }

    private static Task<IMessage> RunHereAsync(
        IMessage request, OutputFolder folder, Action<IMessage> observer, CancellationToken cancellation) =>
        Task.Factory.StartNew(
            () => Operations.Execute(request, folder, observer, cancellation: cancellation),
            cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
}
