using ChangeGrpc.Cli;
using ChangeGrpc.Cli.Serving;

if (args is [WorkerProcess.Word, .. var rules])
{
    await WorkerProcess.RunAsync(rules);
}

return await CommandLine.RunAsync(args, Console.Out, Console.Error);
