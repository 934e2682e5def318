namespace ChangeGrpc.Server.Workers;

/// <summary>Access to a file, or to all that is beneath a folder. As text it is a word of a command line.</summary>
internal sealed record PathRule(PathAccess Access, string Path)
{
    public static PathRule Parse(string text) => text.Split(':', 2) is [var access, var path]
        ? new(Enum.Parse<PathAccess>(access), path)
        : throw new FormatException($"'{text}' is not ACCESS:PATH.");

    public override string ToString() => $"{Access}:{Path}";
}
