using System.CommandLine;
using ChangeGrpc.Cli.Remote;
using ChangeGrpc.Cli.Reviewing;
using ChangeGrpc.Engine;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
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
        var detach = new Option<bool>("--detach")
        {
            Description = "With --server: print the job's id instead of waiting. See 'changegrpc jobs'.",
        };
        command.Add(server);
        command.Add(detach);
        OperationHelp.AddTo(command, operation);
        output.ExcuseFolderIf(command, detach, operation.OnlyAnswers);
        command.SetAction(async (parsed, cancellation) =>
        {
            var request = operation.Complete(syntax.Read(parsed));
            var presenter = output.Presenter(parsed);
            var address = parsed.GetValue(server) is { } url ? Connection.ParseAddress(url) : null;
            if (parsed.GetValue(detach))
            {
                output.WarnOfIgnored(parsed, "detach writes no results");
                var accepted =
                    await presenter.ShowAsync(observer => DetachAsync(address, request, observer, cancellation));
                await parsed.InvocationConfiguration.Output.WriteLineAsync(((JobAccepted)accepted).JobId);
                return;
            }

            // What only answers is given a folder that is not kept, unless the user wants its files.
            var passing = output.HasFolder(parsed) ? null : Directory.CreateTempSubdirectory("changegrpc-");
            try
            {
                string place = passing is null ? output.Folder(parsed) : Path.Combine(passing.FullName, "answer");
                using var folder = new OutputFolder(place, request, output.Overwrites(parsed));
                var summary = await presenter.ShowAsync(observer => address is null
                    ? RunHereAsync(request, folder, observer, cancellation)
                    : RemoteRun.ExecuteAsync(address, request, folder, observer, cancellation));
                if (request is DetectRequest detected)
                {
                    RecentInputs.Note(detected, folder.Location);
                }

                presenter.Conclude(summary, folder.Location, isKept: passing is null);
            }
            finally
            {
                passing?.Delete(recursive: true);
            }
        });
        return command;
    }

    private static async Task<IMessage> DetachAsync(
        Uri? server, IMessage request, Action<IMessage> observer, CancellationToken cancellation)
    {
        using var channel = await Connection.OpenAsync(
            server ?? throw new InvalidInputException(Reasons.InvalidOption, "detach needs --server."), cancellation);
        using var scratch =
            new OutputFolder(Path.Combine(Path.GetTempPath(), $"{Guid.NewGuid()}"), request, overwrite: false);
        var job = await new RemoteRun(channel, observer, cancellation).StartAsync(request, scratch);
        return new JobAccepted { JobId = job.Id };
    }

    /// <summary>Runs a request in this process, on a thread of its own.</summary>
    public static Task<IMessage> RunHereAsync(
        IMessage request, OutputFolder folder, Action<IMessage> observer, CancellationToken cancellation) =>
        Task.Factory.StartNew(
            () => OperationRunner.Execute(request, folder, observer, cancellation: cancellation),
            cancellation,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
}
