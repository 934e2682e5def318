using System.CommandLine;
using System.Net;
using ChangeGrpc.Cli.Demo;
using ChangeGrpc.Cli.Remote;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Hosting;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Cli.Commands;

internal static class DemoCommand
{
    public static Command Create()
    {
        var command = new Command(
            "demo", "Invent a town at two dates, detect its change through a server, and score the result.");
        var output = new OutputOptions(command, defaultFolder: "changegrpc-demo");
        command.SetAction(async (parsed, cancellation) =>
        {
            var presenter = output.Presenter(parsed);
            var scene = new DemoScene(Path.GetFullPath(output.Folder(parsed)));
            var request = new DetectRequest
            {
                Before = new InputFile { Path = scene.Before },
                After = new InputFile { Path = scene.After },
                Reference = new InputFile { Path = scene.Reference },
            };

            // Running the demo twice is to work, so its own results are replaced unasked.
            using var folder = new OutputFolder(scene.Folder, request, output.Overwrites(parsed) || scene.HasResults);
            if (scene.Stranger is { } taken)
            {
                throw new InvalidInputException(
                    Reasons.OutputRefused,
                    $"'{taken}' exists, and is no part of an earlier demo. Choose another output folder.");
            }

            presenter.Say("This town is synthetic: it is drawn here, with known changes. Real imagery is harder.");
            var drawn = new DemoScene(Directory.CreateDirectory(folder.ScratchPath("")).FullName);
            drawn.Write();
            (request.Before.Path, request.After.Path, request.Reference.Path) =
                (drawn.Before, drawn.After, drawn.Reference);

            var summary = (DetectSummary)await presenter.ShowAsync(
                observer => DetectOnOwnServerAsync(request, folder, observer, cancellation));
            foreach (var (from, to) in drawn.Files.Zip(scene.Files))
            {
                File.Move(from, to, overwrite: true);
            }

            var (accuracy, change) = (summary.Accuracy, summary.Accuracy.Change);
            presenter.Say(
                $"Against the known changes: F1 {change.F1:0.00}, kappa {accuracy.Kappa:0.00}, "
                + $"AUC {change.Auc:0.000}.");
            presenter.Conclude(summary, folder.Location);
            presenter.Say(
                $"Improve this map by answering a few questions: changegrpc review {Quoted(output.Folder(parsed))}");
        });
        return command;
    }

    private static string Quoted(string path) => path.Any(char.IsWhiteSpace) ? $"\"{path}\"" : path;

    private static async Task<IMessage> DetectOnOwnServerAsync(
        DetectRequest request, OutputFolder folder, Action<IMessage> observer, CancellationToken cancellation)
    {
        var settings = new ServerSettings(new IPEndPoint(IPAddress.Loopback, 0), folder.ScratchPath(""));
        await using var server = await ChangeServer.StartAsync(settings, cancellation);
        return await RemoteRun.ExecuteAsync(server.Address, request, folder, observer, cancellation);
    }
}
