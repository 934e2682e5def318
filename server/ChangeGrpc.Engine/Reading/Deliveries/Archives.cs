using System.Formats.Tar;
using System.IO.Compression;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;

namespace ChangeGrpc.Engine.Reading.Deliveries;

/// <summary>Reads a ZIP or a tar file, which may be gzipped, as a delivery.</summary>
/// <remarks>
/// No archive is trusted, even on the user's own machine. A member is unpacked under a name of ours, so its own name
/// leads nowhere; links are passed over; and it is opened as an upload is.
/// </remarks>
/// <param name="inPlace">Whether GDAL may read rasters inside the archive, which is quick only for headers.</param>
internal sealed class Archives(
    DataFile file, Delivery delivery, OutputFolder scratch, bool inPlace, CancellationToken cancellation)
{
    private const long AlwaysAllowed = 1L << 30;
    private const int MostExpansion = 100;
    private const int TarMarkAt = 257;

    private readonly long allowed = Math.Max(AlwaysAllowed, MostExpansion * new FileInfo(file.Path).Length);
    private long unpacked;
    private int entries;

    public static bool Is(string path) => File.Exists(path) && Start(path) is var start
        && (IsZip(start) || IsGzip(start) || start.AsSpan(TarMarkAt).StartsWith("ustar"u8));

    public static Delivery Open(DataFile file, OutputFolder scratch, bool inPlace, CancellationToken cancellation) =>
        new Archives(file, new Delivery(file.Name), scratch, inPlace, cancellation).List();

    private Delivery List()
    {
        try
        {
            byte[] start = Start(file.Path);
            Reading(IsZip(start) ? ListZip : IsGzip(start) ? UnpackGzippedTar : ListTar);
            return delivery;
        }
        catch
        {
            delivery.Dispose();
            throw;
        }
    }

    private static bool IsZip(byte[] start) => start is [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..];

    private static bool IsGzip(byte[] start) => start is [0x1f, 0x8b, ..];

    private static byte[] Start(string path)
    {
        byte[] start = new byte[512];
        using var handle = File.OpenHandle(path, share: FileShare.ReadWrite);
        RandomAccess.Read(handle, start, 0);
        return start;
    }

    private void ListZip()
    {
        var zip = ZipFile.OpenRead(file.Path);
        delivery.Containers.Add(zip);
        foreach (var entry in zip.Entries)
        {
            if (Admit(entry.FullName, entry.Length) is { } member)
            {
                delivery.Add(member, () => entry.IsEncrypted
                    ? throw delivery.Refusal(member, "is locked with a password")
                    : InPlace("zip", member) ?? Unpack(member, entry.Open, entry.Length));
            }
        }
    }

    private void ListTar()
    {
        var tar = new TarReader(File.OpenRead(file.Path));
        delivery.Containers.Add(tar);
        foreach (var (member, entry) in Files(tar))
        {
            delivery.Add(
                member, () => InPlace("tar", member) ?? Unpack(member, () => entry.DataStream!, entry.Length));
        }
    }

    /// <summary>Such a file can only be read from its start, so all is unpacked at once.</summary>
    private void UnpackGzippedTar()
    {
        using var tar = new TarReader(new GZipStream(File.OpenRead(file.Path), CompressionMode.Decompress));
        foreach (var (member, entry) in Files(tar))
        {
            var copy = Unpack(member, () => entry.DataStream!, entry.Length);
            delivery.Add(member, () => copy);
        }
    }

    private IEnumerable<(string Member, TarEntry Entry)> Files(TarReader tar)
    {
        while (tar.GetNextEntry() is { } entry)
        {
            if (Admit(entry.Name, entry.Length) is { } member
                && entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile)
            {
                yield return (member, entry);
            }
        }
    }

    /// <summary>Holds an entry to the limits. Gives its name as a member, or null if it is of no use.</summary>
    private string? Admit(string name, long length)
    {
        cancellation.ThrowIfCancellationRequested();
        string[] parts = name.Split('/', '\\');
        if (parts is ["", _, ..] or [[_, ':'], ..] || parts.Contains(".."))
        {
            throw new InvalidInputException(
                Reasons.FileUnreadable, $"{delivery} has an entry whose path leads out of it: '{name}'.");
        }

        if (++entries > Delivery.MostMembers || length < 0 || length > allowed - unpacked)
        {
            throw new InvalidInputException(Reasons.LimitExceeded, entries > Delivery.MostMembers
                ? $"{delivery} has more than {Delivery.MostMembers:N0} entries, which is the limit."
                : $"{delivery} would unpack to more than {allowed >> 20:N0} MB. The limit is {MostExpansion} times "
                    + $"an archive's size, or {AlwaysAllowed >> 20:N0} MB if that is more.");
        }

        unpacked += length;
        parts = [.. parts.Where(part => part is not ("" or "."))];
        return length == 0 || parts.Length == 0 || parts.Any(Folders.IsLitter) ? null : string.Join('/', parts);
    }

    private DataFile? InPlace(string format, string member) => inPlace && SheetNames.IsRaster(member)
        ? new DataFile(
            $"/vsi{format}/{{{Path.GetFullPath(file.Path)}}}/{member}", Delivery.FileNameOf(member), Trusted: false)
        : null;

    private DataFile Unpack(string member, Func<Stream> open, long length)
    {
        string ending = SheetNames.IsRaster(member) ? Path.GetExtension(member) : "";
        using var copy = File.Create(scratch.ScratchPath(ending));
        Reading(() => open().CopyToAsync(copy, cancellation).GetAwaiter().GetResult());
        return copy.Length == length
            ? new DataFile(copy.Name, Delivery.FileNameOf(member), Trusted: false)
            : throw delivery.Refusal(member, "is truncated");
    }

    private void Reading(Action read)
    {
        try
        {
            read();
        }
        catch (Exception failure) when (failure is InvalidDataException or EndOfStreamException or FormatException
            or NotSupportedException or OverflowException or ArgumentException or InvalidOperationException)
        {
            throw new InvalidInputException(
                Reasons.FileUnreadable, $"{delivery} is a truncated or damaged archive: {failure.Message}");
        }
    }
}
