using System.Text.Json;
using ChangeGrpc.Cli;

// Each line is the words of a command as JSON, and is answered with its exit status, output and errors.
while (await Console.In.ReadLineAsync() is { } line)
{
    using StringWriter output = new(), error = new();
    int status = await CommandLine.RunAsync(JsonSerializer.Deserialize<string[]>(line)!, output, error);
    Console.WriteLine(JsonSerializer.Serialize<object[]>([status, $"{output}", $"{error}"]));
}
