using System.Text.RegularExpressions;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Deliveries;

/// <summary>The files that make one date, wherever they are: in a folder, in an archive or at an address.</summary>
/// <remarks>A member is named by its path from the delivery's top, with forward slashes.</remarks>
internal sealed partial class Delivery(string name) : IDisposable
{
    public const int MostMembers = 100_000;
    public const int LargestMetadata = 16 << 20;

    private readonly Dictionary<string, Lazy<DataFile>> members = new(StringComparer.Ordinal);

    public string Name => name;

    /// <summary>The metadata file by which the user named the delivery, if they did.</summary>
    public string? Entry { get; init; }

    /// <summary>Gives a file that metadata names outside the delivery; null if there is no following it.</summary>
    public Func<string, string, DataFile?> Follow { get; init; } = (_, _) => null;

    /// <summary>The open archives that members are still to be taken from.</summary>
    public List<IDisposable> Containers { get; } = [];

    /// <summary>In the order of their names, with B2 before B10.</summary>
    public IReadOnlyList<string> Members =>
    [
        .. members.Keys.OrderBy(
            member => Digits().Replace(member, number => number.Value.PadLeft(12, '0')),
            StringComparer.OrdinalIgnoreCase),
    ];

    public static string FileNameOf(string member) => member[(member.LastIndexOf('/') + 1)..];

    /// <summary>With its last slash, or empty at the top.</summary>
    public static string FolderOf(string member) => member[..(member.LastIndexOf('/') + 1)];

    /// <param name="fetch">Is called when the member is first needed.</param>
    public void Add(string member, Func<DataFile> fetch)
    {
        members[member] = new Lazy<DataFile>(fetch);
        if (members.Count > MostMembers)
        {
            throw new InvalidInputException(
                Reasons.LimitExceeded, $"{this} holds more than {MostMembers:N0} files, which is the limit.");
        }
    }

    public bool Has(string member) => members.ContainsKey(member);

    public DataFile File(string member) => members[member].Value;

    public string Text(string member)
    {
        var file = new FileInfo(File(member).Path);
        return file.Length <= LargestMetadata
            ? System.IO.File.ReadAllText(file.FullName)
            : throw Refusal(member, $"is larger than {LargestMetadata >> 20} MB, the limit for metadata");
    }

    /// <summary>A raster member, with the way to the side-cars that may place it.</summary>
    public ImageFile Image(string member) => File(member) is { Trusted: true } own
        ? ImageFile.Of(own)
        : new(File(member), ending => ImageFile.Spellings(member, ending).Where(Has).Select(Text).FirstOrDefault());

    public InvalidInputException Refusal(string member, string problem) => new(
        Reasons.FileUnreadable, $"'{FileNameOf(member)}'{(member == Entry ? "" : $" in {this}")} {problem}.");

    public override string ToString() => $"'{name}'";

    public void Dispose() => Containers.ForEach(container => container.Dispose());

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
