using System.CommandLine;
using ChangeGrpc.Server.Access;

namespace ChangeGrpc.Cli.Serving;

internal static class TokenCommand
{
    public static Command Create()
    {
        var user = new Argument<string>("NAME") { Description = "The user. One user may have several tokens." };
        var file = new Option<string>("--token-file")
        {
            HelpName = "file",
            Description = "The server's token file. It gets the token's hash, and a running server sees it at once.",
            Required = true,
        };
        var command = new Command("token", "Make a token for a user of a server, and print it.") { user, file };
        command.SetAction(parsed => parsed.InvocationConfiguration.Output.WriteLine(
            TokenFile.Issue(parsed.GetRequiredValue(file), parsed.GetRequiredValue(user))));
        return command;
    }
}
