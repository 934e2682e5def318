using System.CommandLine;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf.Reflection;

namespace ChangeGrpc.Cli.Commands;

/// <summary>Prints docs/reference.md, which is made from the protocol.</summary>
internal static class ReferenceCommand
{
    public static Command Create()
    {
        var command = new Command("reference", "Print the manual's reference page.") { Hidden = true };
        command.SetAction(parsed => parsed.InvocationConfiguration.Output.Write(string.Join('\n', Lines()) + "\n"));
        return command;
    }

    private static string[] Lines() =>
    [
        "# Operations and options",
        "",
        "`changegrpc reference` makes this page from the declarations in `proto/`. An option has the same name as a",
        "flag (`--tile-size`) and as a field of its request (`tile_size`). [Usage](usage.md) has the flags that all",
        "commands share.",
        .. OperationDeclaration.All.SelectMany(Chapter),
    ];

    private static IEnumerable<string> Chapter(OperationDeclaration operation)
    {
        var outputs = operation.Outputs.Select(
            output => output.OnlyWith.Length > 0
                ? $"`{output.File}` (with `{string.Join("` or `", output.AlsoWith.Prepend(output.OnlyWith))}`)"
                : $"`{output.File}`");
        return
        [
            "", $"## {operation.Name}", "", string.Join(' ', operation.Help),
            "", $"RPC `{operation.Method.Name}`. Writes {string.Join(", ", outputs)} and `summary.json`.",
            .. operation.Parameters
                .Where(parameter => parameter is { Declared.Hidden: false, UnusedBecause: null }
                    && !parameter.Path.StartsWith("run.", StringComparison.Ordinal))
                .GroupBy(parameter => parameter.Section)
                .OrderBy(section => section.Key)
                .SelectMany(Table),
        ];
    }

    private static IEnumerable<string> Table(IGrouping<Section, ParameterDeclaration> section) =>
    [
        "", $"**{section.Key} options**",
        "", "| option | takes | default | meaning |", "|---|---|---|---|", .. section.Select(Row),
    ];

    private static string Row(ParameterDeclaration parameter)
    {
        var declared = parameter.Declared;
        string name = parameter.IsPositional
            ? parameter.Name.ToUpperInvariant()
            : $"--{parameter.Name}";
        string takes = ParameterText.Expectation(parameter) + (parameter.Field.IsRepeated ? ", or several" : "");
        string fallback = declared.DefaultValue.Length > 0
            ? $"`{declared.DefaultValue}`"
            : declared.Required ? "required" : "";
        var choices = parameter.Field.FieldType == FieldType.Enum
            ? ParameterText.Choices(parameter.Field.EnumType)
                .Select(value => $"<br>`{ParameterText.Word(value)}`: {Comments.Of(value)[0]}")
            : [];
        return $"| `{name}` | {takes} | {fallback} | {parameter.Help}{string.Concat(choices)} |";
    }
}
