using System.CommandLine;
using ChangeGrpc.Server.Hosting;

namespace ChangeGrpc.Cli.Commands;

internal static class ServeCommand
{
    public static Command Create()
    {
        var listen = new Option<string>("--listen")
        {
            HelpName = "address:port",
            Description = "A loopback address. Port 0 takes any free port.",
            DefaultValueFactory = _ => ServerSettings.DefaultAddress,
        };
        var data = new Option<string>("--data-dir")
        {
            HelpName = "folder",
            Description = "Where uploads and results are kept.",
            DefaultValueFactory = _ => ServerSettings.DefaultDataDirectory,
        };
        var tethered = new Option<bool>("--stop-with-stdin")
        {
            Description = "Stop when standard input is closed, so as not to outlive the program that started it.",
        };
        var command = new Command("serve", "Serve the operations over gRPC and gRPC-Web.") { listen, data, tethered };
        command.SetAction(async (parsed, cancellation) =>
        {
            var settings = new ServerSettings(
                ServerSettings.ParseAddress(parsed.GetRequiredValue(listen)),
                parsed.GetRequiredValue(data))
            { Logs = true };
            await using var server = await ChangeServer.StartAsync(settings, cancellation);
            await parsed.InvocationConfiguration.Output.WriteLineAsync(
                $"Listening on {server.Address.GetLeftPart(UriPartial.Authority)}");
            var serving = server.ServeAsync(cancellation);
            await (parsed.GetValue(tethered) ? Task.WhenAny(serving, Task.Run(Console.In.ReadToEnd)) : serving);
        });
        return command;
    }
}
