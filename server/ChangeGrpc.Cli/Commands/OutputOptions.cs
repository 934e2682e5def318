using System.CommandLine;
using ChangeGrpc.Cli.Terminal;

namespace ChangeGrpc.Cli.Commands;

/// <summary>The options that say where a command's results go and what it prints.</summary>
internal sealed class OutputOptions
{
    private readonly Option<string> folder = new("--out")
    {
        HelpName = "folder",
        Description = "The folder for the results.",
    };
    private readonly Option<bool> overwrite = new("--overwrite") { Description = "Replace earlier results there." };
    private readonly Option<bool> json = new("--json") { Description = "Print summary.json instead of a sentence." };
    private readonly Option<bool> quiet = new("--quiet") { Description = "Print no progress, warnings or sentence." };
    private readonly Option<bool> verbose = new("--verbose") { Description = "Print each stage with its time." };

    /// <param name="defaultFolder">Null if the user must name one.</param>
    public OutputOptions(Command command, string? defaultFolder)
    {
        folder.Required = defaultFolder is null;
        if (defaultFolder is not null)
        {
            folder.DefaultValueFactory = _ => defaultFolder;
        }

        Array.ForEach<Option>([folder, overwrite, json, quiet, verbose], command.Add);
    }

    /// <summary>Asks for a folder unless another option is given, and refuses the two together.</summary>
    /// <param name="always">Whether the command needs none in any case.</param>
    public void ExcuseFolderIf(Command command, Option<bool> other, bool always)
    {
        folder.Required = false;
        command.Validators.Add(given =>
        {
            if (given.GetResult(folder) is null == given.GetResult(other) is not { Implicit: false }
                && !(always && given.GetResult(folder) is null))
            {
                given.AddError(given.GetResult(folder) is null
                    ? $"Option '{folder.Name}' is required."
                    : $"Give {folder.Name} or {other.Name}, not both.");
            }
        });
    }

    /// <summary>Tells the user if they said how to write results that are not written.</summary>
    public void WarnOfIgnored(ParseResult parsed, string reason)
    {
        foreach (var option in ((Option<bool>[])[overwrite, json]).Where(parsed.GetValue))
        {
            Presenter(parsed).Warn($"{option.Name.TrimStart('-')} has no effect, because {reason}.");
        }
    }

    public bool HasFolder(ParseResult parsed) => parsed.GetValue(folder) is not null;

    public string Folder(ParseResult parsed) => parsed.GetRequiredValue(folder);

    /// <summary>The folder that the user named; null if they left it at its default.</summary>
    public string? NamedFolder(ParseResult parsed) =>
        parsed.GetResult(folder) is { Implicit: false } ? Folder(parsed) : null;

    public bool Overwrites(ParseResult parsed) => parsed.GetValue(overwrite);

    public Presenter Presenter(ParseResult parsed) =>
        new(parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error)
        {
            Json = parsed.GetValue(json),
            Quiet = parsed.GetValue(quiet),
            Verbose = parsed.GetValue(verbose),
        };
}
