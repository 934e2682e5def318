using Google.Protobuf;

namespace ChangeGrpc.Cli.Demo;

/// <summary>Something that the demo invents, with known changes, and the operation that is to find them.</summary>
internal interface IDemoSubject
{
    /// <summary>Tells the user that the data are not real.</summary>
    string Introduction { get; }

    /// <summary>Its input files are all that <see cref="Draw"/> writes, and are named without a folder.</summary>
    IMessage NewRequest();

    void Draw(string folder);

    /// <summary>How the result compares with what is known.</summary>
    string Score(IMessage summary);

    /// <summary>What to try next; null if nothing.</summary>
    /// <param name="folder">As it would be typed.</param>
    string? Suggestion(string folder) => null;
}
