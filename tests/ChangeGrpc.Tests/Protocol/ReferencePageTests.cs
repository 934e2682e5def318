using System.Runtime.CompilerServices;
using ChangeGrpc.Protocol;
using Google.Protobuf.Reflection;

namespace ChangeGrpc.Tests.Protocol;

/// <summary>
/// docs/reference.md is made from the protocol. Where it is out of date, this test rewrites it and fails.
/// </summary>
public sealed class ReferencePageTests
{
    [Fact]
    public void The_reference_page_is_current()
    {
        string path = Path.Combine(Root(), "docs", "reference.md");
        string committed = File.Exists(path) ? File.ReadAllText(path) : "";
        string[] lines =
        [
            "# Operations and options",
            "",
            "This page is made from the declarations in `proto/` by the tests. An option has the same name as a flag",
            "(`--tile-size`) and as a field of its request (`tile_size`). [Usage](usage.md) has the flags that all",
            "commands share.",
            .. OperationDeclaration.All.SelectMany(Section),
        ];
        string current = string.Join('\n', lines) + "\n";
        if (current != committed)
        {
            File.WriteAllText(path, current);
        }

        Assert.Equal(current, committed);
    }

    private static string Root([CallerFilePath] string source = "") =>
        Path.GetFullPath("../../..", Path.GetDirectoryName(source)!);

    private static IEnumerable<string> Section(OperationDeclaration operation)
    {
        var outputs = operation.Outputs.Select(
            output => $"`{output.File}`{(output.OnlyWith.Length > 0 ? $" (with `{output.OnlyWith}`)" : "")}");
        return
        [
            "", $"## {operation.Name}", "", string.Join(' ', operation.Help),
            "", $"RPC `{operation.Method.Name}`. Writes {string.Join(", ", outputs)} and `summary.json`.",
            "", "| option | takes | default | meaning |", "|---|---|---|---|",
            .. operation.Parameters.Where(parameter => !parameter.Declared.Hidden
                && !parameter.Path.StartsWith("run.", StringComparison.Ordinal)).Select(Row),
        ];
    }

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
