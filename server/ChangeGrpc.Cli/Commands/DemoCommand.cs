using System.CommandLine;
using System.Net;
using ChangeGrpc.Cli.Demo;
using ChangeGrpc.Cli.Remote;
using ChangeGrpc.Cli.Terminal;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Hosting;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Cli.Commands;

internal static class DemoCommand
{
    private const string DefaultSubject = "town";
    private const string DefaultFolder = "changegrpc-demo";

    private static readonly Dictionary<string, IDemoSubject> Subjects = new()
    {
        [DefaultSubject] = new TownDemo(),
        ["series"] = new SeriesDemo(),
        ["elevation"] = new ElevationDemo(),
    };

    public static Command Create()
    {
        var command = new Command(
            "demo", "Invent a place with known changes, find them through a server, and score the result.");
        var subject = new Argument<string>("subject")
        {
            HelpName = "subject",
            Description = $"What to invent: {string.Join(", ", Subjects.Keys)}. "
                + $"Any but the town goes to {DefaultFolder}-SUBJECT by default.",
            DefaultValueFactory = _ => DefaultSubject,
        };
        subject.AcceptOnlyFromAmong([.. Subjects.Keys]);
        command.Add(subject);
        var output = new OutputOptions(command, DefaultFolder);
        command.SetAction((parsed, cancellation) =>
        {
            string name = parsed.GetRequiredValue(subject);
            string folder =
                output.NamedFolder(parsed) ?? (name == DefaultSubject ? DefaultFolder : $"{DefaultFolder}-{name}");
            return ShowAsync(
                Subjects[name], folder, output.Overwrites(parsed), output.Presenter(parsed), cancellation);
        });
        return command;
    }

    private static async Task ShowAsync(
        IDemoSubject subject, string path, bool overwrite, Presenter presenter, CancellationToken cancellation)
    {
        var request = subject.NewRequest();
        InputFile[] inputs = [.. OperationDeclaration.Of(request).Inputs(request).Select(input => input.File)];
        var kept = new DemoFiles(Path.GetFullPath(path), [.. inputs.Select(input => input.Path)]);
        PointAt(kept, inputs);

        // Running the demo twice is to work, so its own results are replaced unasked.
        using var folder = new OutputFolder(kept.Folder, request, overwrite || kept.HasResults);
        if (kept.Stranger is { } taken)
        {
            throw new InvalidInputException(
                Reasons.OutputRefused,
                $"'{taken}' exists, and is no part of an earlier demo. Choose another output folder.");
        }

        presenter.Say(subject.Introduction);
        var drawn = kept with { Folder = Directory.CreateDirectory(folder.ScratchPath("")).FullName };
        subject.Draw(drawn.Folder);
        PointAt(drawn, inputs);

        var summary = await presenter.ShowAsync(
            observer => RunOnOwnServerAsync(request, folder, observer, cancellation));
        foreach (var (from, to) in drawn.Paths.Zip(kept.Paths))
        {
            File.Move(from, to, overwrite: true);
        }

        presenter.Say(subject.Score(summary));
        presenter.Conclude(summary, folder.Location);
        if (subject.Suggestion(Quoted(path)) is { } next)
        {
            presenter.Say(next);
        }
    }

    private static void PointAt(DemoFiles files, InputFile[] inputs)
    {
        foreach (var (input, path) in inputs.Zip(files.Paths))
        {
            input.Path = path;
        }
    }

    private static string Quoted(string path) => path.Any(char.IsWhiteSpace) ? $"\"{path}\"" : path;

    private static async Task<IMessage> RunOnOwnServerAsync(
        IMessage request, OutputFolder folder, Action<IMessage> observer, CancellationToken cancellation)
    {
        var settings = new ServerSettings(new IPEndPoint(IPAddress.Loopback, 0), folder.ScratchPath(""));
        await using var server = await ChangeServer.StartAsync(settings, cancellation);
        return await RemoteRun.ExecuteAsync(server.Address, request, folder, observer, cancellation);
    }
}
