using ChangeGrpc.Cli;
using ChangeGrpc.Cli.Serving;

if (args is [WorkerProcess.Word])
{
    await WorkerProcess.RunAsync();
}

return await CommandLine.RunAsync(args, Console.Out, Console.Error);
