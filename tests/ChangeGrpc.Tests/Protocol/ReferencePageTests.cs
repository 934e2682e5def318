using System.Runtime.CompilerServices;

namespace ChangeGrpc.Tests.Protocol;

public sealed class ReferencePageTests
{
    [Fact]
    public async Task The_reference_page_is_current()
    {
        var (_, current, _) = await Workspace.RunAsync("reference");

        Assert.True(
            current == await File.ReadAllTextAsync(Path.Combine(Root(), "docs", "reference.md")),
            "It is out of date. Run: ./changegrpc reference > docs/reference.md");
    }

    private static string Root([CallerFilePath] string source = "") =>
        Path.GetFullPath("../../..", Path.GetDirectoryName(source)!);
}
