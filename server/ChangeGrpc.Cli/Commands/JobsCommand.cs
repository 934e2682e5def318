using System.CommandLine;
using ChangeGrpc.Cli.Remote;
using ChangeGrpc.Cli.Terminal;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Google.Protobuf;
using Grpc.Core;

namespace ChangeGrpc.Cli.Commands;

/// <summary>The commands for one's own jobs on a server.</summary>
internal sealed class JobsCommand
{
    private readonly Argument<string> id = new("JOB") { Description = "The job's id." };

    private readonly Option<string> server = new("--server")
    {
        HelpName = "url",
        Description = "The server.",
        DefaultValueFactory = _ => $"http://{ServerSettings.DefaultAddress}",
        Recursive = true,
    };

    private delegate Task Step(ParseResult parsed, ChannelBase channel, CancellationToken cancellation);

    public static Command Create()
    {
        var jobs = new JobsCommand();
        return new Command("jobs", "List, watch, cancel, fetch or delete your jobs on a server.")
        {
            jobs.server, jobs.List(), jobs.Watch(), jobs.Fetch(), jobs.Cancel(), jobs.Delete(),
        };
    }

    private static string Line(JobInfo job)
    {
        string state = $"{job.State}".ToLowerInvariant();
        string news = job.Progress is { } progress ? $"{progress.Fraction:0%} {progress.Stage}" : job.Message;
        string line = $"{job.JobId}  {job.Accepted.ToDateTime().ToLocalTime():yyyy-MM-dd HH:mm}  {state,-9}  "
            + $"{job.Operation} {string.Join(' ', job.Inputs)}  {news}";
        return string.Concat(line.TrimEnd().Select(letter => char.IsControl(letter) ? ' ' : letter));
    }

    private Command List()
    {
        var json = new Option<bool>("--json") { Description = "Print all that is known of them, as JSON." };
        return Does(new("list", "List them, from the newest.") { json }, async (parsed, channel, cancellation) =>
        {
            var listed = await new JobService.JobServiceClient(channel).ListJobsAsync(new(), null, null, cancellation);
            var format =
                JsonFormatter.Settings.Default.WithFormatDefaultValues(true).WithPreserveProtoFieldNames(true);
            var lines = parsed.GetValue(json) ? [new JsonFormatter(format).Format(listed)] : listed.Jobs.Select(Line);
            foreach (string line in lines)
            {
                await parsed.InvocationConfiguration.Output.WriteLineAsync(line);
            }
        });
    }

    private Command Watch() => Does(
        new("watch", "Follow one to its end. Ctrl-C leaves it running.") { id },
        async (parsed, channel, cancellation) =>
        {
            var job = await RemoteJob.FindAsync(channel, parsed.GetRequiredValue(id), cancellation);
            var presenter = new Presenter(parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error);
            var summary =
                await presenter.ShowAsync(async observer => (await job.FollowAsync(observer, cancellation)).Summary);
            presenter.Say(OperationDeclaration.HeadlineOf(summary));
        });

    private Command Fetch()
    {
        var command = new Command("fetch", "Wait for one to end, and download its files.") { id };
        var output = new OutputOptions(command, defaultFolder: null);
        return Does(command, async (parsed, channel, cancellation) =>
        {
            var job = await RemoteJob.FindAsync(channel, parsed.GetRequiredValue(id), cancellation);
            using var folder =
                new OutputFolder(output.Folder(parsed), job.Operation.NewRequest(), output.Overwrites(parsed));
            var presenter = output.Presenter(parsed);
            var summary = await presenter.ShowAsync(
                observer => new RemoteRun(channel, observer, cancellation).FetchAsync(job, folder));
            presenter.Conclude(summary, folder.Location);
        });
    }

    private Command Cancel() => Does(new("cancel", "Stop one.") { id }, async (parsed, channel, cancellation) =>
        await new JobService.JobServiceClient(channel)
            .CancelJobAsync(new() { JobId = parsed.GetRequiredValue(id) }, null, null, cancellation));

    private Command Delete() =>
        Does(new("delete", "Remove an ended one with its files.") { id }, async (parsed, channel, cancellation) =>
            await new JobService.JobServiceClient(channel)
                .DeleteJobAsync(new() { JobId = parsed.GetRequiredValue(id) }, null, null, cancellation));

    private Command Does(Command command, Step step)
    {
        command.SetAction(async (parsed, cancellation) =>
        {
            using var channel =
                await Connection.OpenAsync(Connection.ParseAddress(parsed.GetRequiredValue(server)), cancellation);
            await step(parsed, channel, cancellation);
        });
        return command;
    }
}
