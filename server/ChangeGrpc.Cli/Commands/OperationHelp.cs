using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Text.RegularExpressions;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Cli.Commands;

/// <summary>An operation's help: its essential options on one screen, or all of them by section.</summary>
internal sealed partial class OperationHelp(OperationDeclaration operation, bool showsAll)
    : SynchronousCommandLineAction
{
    private const int Indent = 26;
    private const int Width = 100;

    /// <summary>The command line's own flags that are essential. The protocol places all others.</summary>
    private static readonly string[] EssentialFlags = ["--out", "--overwrite"];

    public override bool ClearsParseErrors => true;

    /// <summary>Gives an operation's command this help in place of the usual one.</summary>
    public static void AddTo(Command command, OperationDeclaration operation)
    {
        command.Add(new HelpOption { Action = new OperationHelp(operation, showsAll: false), Recursive = false });
        command.Add(new HelpOption("--help-all") { Action = new OperationHelp(operation, true), Recursive = false });
    }

    public override int Invoke(ParseResult parseResult)
    {
        foreach (string line in Lines(parseResult.CommandResult.Command))
        {
            parseResult.InvocationConfiguration.Output.WriteLine(line);
        }

        return 0;
    }

    private static IEnumerable<string> Wrap(string text, int width) =>
        Regex.Matches(text, $@"\S.{{0,{width - 1}}}(?=\s|$)|\S+").Select(line => line.Value);

    private static string Usage(Argument argument) => argument.Arity switch
    {
        { MinimumNumberOfValues: 0 } => $"[<{argument.Name}>]",
        { MaximumNumberOfValues: > 1 } => $"<{argument.Name}>...",
        _ => $"<{argument.Name}>",
    };

    [GeneratedRegex(@"(?<=\.) (?!Takes )[A-Z].*?(?= Takes | \[default: |$)")]
    private static partial Regex LaterSentences();

    private IEnumerable<string> Lines(Command command)
    {
        var options = command.Options.Where(option => option is not HelpOption).ToLookup(SectionOf);

        // An operation that has no essential option of its own is steered by those of its method.
        Section[] sections = showsAll ? [.. options.Select(group => group.Key).Order()]
            : options[Section.Essential].Count() > EssentialFlags.Length || !options.Contains(Section.Method)
            ? [Section.Essential]
            : [Section.Essential, Section.Method];
        int more = options.Where(group => !sections.Contains(group.Key)).Sum(group => group.Count());
        return
        [
            .. Wrap(string.Join(' ', showsAll ? operation.Help : operation.Help.Take(1)), Width),
            "",
            "Usage:",
            $"  changegrpc {command.Name} {string.Join(' ', command.Arguments.Select(Usage))} --out FOLDER [options]",
            "",
            .. command.Arguments.SelectMany(argument => Entry(argument.Name, argument.Description)),
            .. sections.SelectMany(
                section => (string[])["", $"{section} options:", .. options[section].SelectMany(Entry)]),
            .. showsAll ? [] : (string[])["", $"'changegrpc {command.Name} --help-all' shows {more} more options."],
        ];
    }

    private Section SectionOf(Option option) =>
        operation.Parameters.FirstOrDefault(parameter => option.Name == $"--{parameter.Name}")?.Section
        ?? (EssentialFlags.Contains(option.Name) ? Section.Essential : Section.Advanced);

    private IEnumerable<string> Entry(Option option) =>
        Entry(option.HelpName is null ? option.Name : $"{option.Name} <{option.HelpName}>", option.Description);

    private IEnumerable<string> Entry(string name, string? description)
    {
        string text = showsAll ? description! : LaterSentences().Replace(description!, "", 1);
        string[] lines = [.. name.Length + 4 > Indent ? [""] : (string[])[], .. Wrap(text, Width - Indent)];
        return lines.Select((line, place) => ((place == 0 ? $"  {name}" : "").PadRight(Indent) + line).TrimEnd());
    }
}
