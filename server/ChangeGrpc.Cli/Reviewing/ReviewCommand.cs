using System.CommandLine;
using System.ComponentModel;
using System.Diagnostics;
using ChangeGrpc.Cli.Remote;
using ChangeGrpc.Cli.Terminal;
using ChangeGrpc.V1;

namespace ChangeGrpc.Cli.Reviewing;

/// <summary>The command that lets a person teach and check a result of detect, on a page in the browser.</summary>
internal static class ReviewCommand
{
    public static Command Create()
    {
        var result = new Argument<string>("folder") { Description = "The folder of a result of detect." };
        var server = Valued<string>("--server", "url", "Have this server do the work. The answers stay here.");
        var output = Valued<string>("--out", "folder", "Write the finished result here, and keep the reviewed one.");
        var before = Valued<string>("--before", "file", "The earlier image, if it has moved.");
        var after = Valued<string>("--after", "file", "The later image, if it has moved.");
        var port = Valued<ushort>("--port", "number", "The page's port, if not any free one.");
        var noBrowser = new Option<bool>("--no-browser") { Description = "Only print the page's address." };
        var command =
            new Command("review", "Improve and check a result of detect by answering questions in a browser.")
        {
            result, server, output, before, after, port, noBrowser,
        };
        command.SetAction(async (parsed, cancellation) =>
        {
            var presenter = new Presenter(parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error);
            string folder = Full(parsed.GetRequiredValue(result));
            var moved = new[] { before, after }.ToDictionary(option => option.Name.TrimStart('-'), parsed.GetValue);
            var request = EarlierResult.Request(folder, moved);
            string scratch = Path.Combine(Path.GetTempPath(), $"changegrpc-{Guid.NewGuid():N}");
            IReviewer reviewer = parsed.GetValue(server) is { } url
                ? new RemoteReviewer(Connection.ParseAddress(url), request, scratch, cancellation)
                : new LocalReviewer(request, scratch, cancellation);
            using var desk = new ReviewDesk(folder, Full(parsed.GetValue(output) ?? folder), request, reviewer);
            await presenter.ShowAsync(async observer =>
            {
                await desk.OpenAsync(observer);
                return new Heartbeat();
            });
            await ServeAsync(desk, parsed.GetValue(port), !parsed.GetValue(noBrowser), presenter, cancellation);
        });
        return command;
    }

    private static Option<T> Valued<T>(string name, string kind, string help) =>
        new(name) { HelpName = kind, Description = help };

    private static string Full(string folder) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));

    private static async Task ServeAsync(
        ReviewDesk desk, int port, bool opensBrowser, Presenter presenter, CancellationToken cancellation)
    {
        await using var page = new ReviewPage(desk, port);
        await page.StartAsync(cancellation);
        presenter.Say($"Review at {page.Address}");
        presenter.Say(
            (desk.Answers.Count > 0 ? $"Going on from {desk.Answers.Count:N0} answers. " : "")
            + $"Each answer is saved in {desk.AnswersPath} as it is given. Ctrl-C stops, and loses none.");
        if (opensBrowser)
        {
            Open(page.Address, presenter);
        }

        try
        {
            presenter.Conclude(await page.WaitAsync(cancellation), desk.Destination);
        }
        catch (OperationCanceledException)
        {
            presenter.Say("Stopped. Run the same command to go on.");
        }
    }

    private static void Open(string address, Presenter presenter)
    {
        try
        {
            Process.Start(new ProcessStartInfo(address) { UseShellExecute = true })?.Dispose();
        }
        catch (Win32Exception)
        {
            presenter.Say("No browser could be started. Open that address in one.");
        }
    }
}
