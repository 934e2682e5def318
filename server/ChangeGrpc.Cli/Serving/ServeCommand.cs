using System.CommandLine;
using ChangeGrpc.Server.Hosting;

namespace ChangeGrpc.Cli.Serving;

internal static class ServeCommand
{
    public const string Name = "serve";

    public static Command Create()
    {
        var stopWithStdin = new Option<bool>("--stop-with-stdin")
        {
            Description = "Stop when standard input is closed, so as not to outlive the program that started it.",
        };
        var command = new Command(
            Name, "Serve the operations over gRPC and gRPC-Web. --data-dir may be CHANGEGRPC_DATA_DIR, and so on.");
        ServeOptions.Flags().Append(stopWithStdin).ToList().ForEach(command.Add);
        command.SetAction(async (parsed, cancellation) =>
        {
            var settings = ServeOptions.Read(parsed, Environment.GetEnvironmentVariable);
            await using var server =
                await ChangeServer.StartAsync(settings with { WorkerCommand = WorkerProcess.Command }, cancellation);
            await parsed.InvocationConfiguration.Output.WriteLineAsync(
                $"Listening on {server.Address.GetLeftPart(UriPartial.Authority)}");

            var serving = server.ServeAsync(cancellation);
            await (parsed.GetValue(stopWithStdin) ? Task.WhenAny(serving, Task.Run(Console.In.ReadToEnd)) : serving);
        });
        return command;
    }
}
