using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Cli.Demo;

/// <summary>The inputs that a demo leaves in a folder beside its results.</summary>
internal sealed record DemoFiles(string Folder, IReadOnlyList<string> Names)
{
    public string[] Paths => [.. Names.Select(name => Path.Combine(Folder, name))];

    /// <summary>Whether the folder's summary is that of a run on the demo's own first input.</summary>
    public bool HasResults => IsAccountedFor(Paths[0]);

    /// <summary>A file that has the name of one of the demo's, but is not what an earlier demo drew.</summary>
    public string? Stranger => Paths.FirstOrDefault(file => Path.Exists(file) && !IsAccountedFor(file));

    private bool IsAccountedFor(string file)
    {
        string summary = Path.Combine(Folder, OperationDeclaration.SummaryFile);
        return File.Exists(summary) && File.Exists(file)
            && File.ReadAllText(summary).Contains(FileHash.Of(file, default), StringComparison.Ordinal);
    }
}
