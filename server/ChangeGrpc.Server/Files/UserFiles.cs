using System.Diagnostics;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Grpc.Core;

namespace ChangeGrpc.Server.Files;

/// <summary>One user's files by their SHA-256. A file is there only once all its bytes match its name.</summary>
/// <remarks>A file's time of writing is that of its last use, by which it expires.</remarks>
internal sealed class UserFiles(string root)
{
    /// <summary>What even an empty file counts for.</summary>
    private const long Overhead = 4096;

    /// <summary>Other nodes of a cluster write here too, so the running total is counted again this often.</summary>
    private static readonly TimeSpan Recount = TimeSpan.FromSeconds(10);

    private readonly DirectoryInfo whole = Directory.CreateDirectory(Path.Combine(root, "files"));
    private readonly DirectoryInfo parts = Directory.CreateDirectory(Path.Combine(root, "uploads"));

    /// <summary>
    /// Striped by hash: clients that send the same file wait for each other, and others rarely do.
    /// </summary>
    private readonly Lock[] locks = [.. Enumerable.Range(0, 256).Select(_ => new Lock())];

    private long used;
    private long countedAt;

    /// <summary>Whole files and the beginnings of files.</summary>
    public IEnumerable<FileInfo> All => whole.EnumerateFiles().Concat(parts.EnumerateFiles());

    /// <summary>The bytes that they take, as lately counted.</summary>
    public long Used => Stopwatch.GetElapsedTime(countedAt) < Recount ? used : Count();

    public long Count()
    {
        countedAt = Stopwatch.GetTimestamp();
        return used = All.Sum(file => (file.Exists ? file.Length : 0) + Overhead);
    }

    /// <summary>The path of a whole file, which counts as used now; null if there is none.</summary>
    public string? Find(string sha256)
    {
        string path = PathIn(whole, sha256);
        try
        {
            File.SetLastWriteTimeUtc(path, DateTime.UtcNow);
            return path;
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    public FileState Stat(string sha256)
    {
        var part = new FileInfo(PathIn(parts, sha256));
        lock (LockOf(sha256))
        {
            return Find(sha256) is { } path
                ? new FileState { Sha256 = sha256, CommittedSize = new FileInfo(path).Length, Complete = true }
                : new FileState { Sha256 = sha256, CommittedSize = part.Exists ? part.Length : 0 };
        }
    }

    /// <summary>Adds what is new of a piece to its file, and checks the file if that was the last of it.</summary>
    public FileState Append(FileChunk chunk)
    {
        string part = PathIn(parts, chunk.Sha256);
        lock (LockOf(chunk.Sha256))
        {
            var state = Stat(chunk.Sha256);
            if (state.Complete)
            {
                return state;
            }

            if (chunk.Offset > state.CommittedSize)
            {
                throw new RpcException(new Status(
                    StatusCode.OutOfRange,
                    $"The chunk starts at {chunk.Offset}, but the server has {state.CommittedSize} bytes. "
                    + "Go on from there."));
            }

            using (var file = File.OpenHandle(part, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite))
            {
                var fresh = chunk.Data.Span[(int)Math.Min(state.CommittedSize - chunk.Offset, chunk.Data.Length)..];
                RandomAccess.Write(file, fresh, state.CommittedSize);
                Interlocked.Add(ref used, fresh.Length + (state.CommittedSize == 0 ? Overhead : 0));
                state.CommittedSize += fresh.Length;
            }

            return state.CommittedSize < chunk.Size ? state : Finish(part, chunk.Sha256);
        }
    }

    /// <summary>Moves a job's output in.</summary>
    public void Adopt(string path, OutputFile output)
    {
        lock (LockOf(output.Sha256))
        {
            if (Find(output.Sha256) is null)
            {
                Keep(path, output.Sha256);
                Interlocked.Add(ref used, output.Size + Overhead);
            }
        }
    }

    /// <summary>Removes a file, unless it has been used since a time.</summary>
    public void Remove(FileInfo file, DateTime unusedSince)
    {
        file.Refresh();
        if (file.Exists && file.LastWriteTimeUtc <= unusedSince)
        {
            Interlocked.Add(ref used, -file.Length - Overhead);
            file.Delete();
        }
    }

    public FileInfo Info(string sha256) => new(PathIn(whole, sha256));

    private FileState Finish(string part, string sha256)
    {
        if (FileHash.Of(part, CancellationToken.None) != sha256)
        {
            Remove(new FileInfo(part), DateTime.MaxValue);
            throw new InvalidInputException(
                Reasons.HashMismatch,
                "The bytes sent do not have the SHA-256 given for them, and were dropped.",
                "chunk.sha256");
        }

        Keep(part, sha256);
        return Stat(sha256);
    }

    /// <summary>
    /// The bytes reach the disk before the name does, or a power cut could leave a name with other bytes.
    /// </summary>
    private void Keep(string path, string sha256)
    {
        using (var file = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite))
        {
            RandomAccess.FlushToDisk(file);
        }

        File.Move(path, PathIn(whole, sha256), overwrite: true);
    }

    private Lock LockOf(string sha256) => locks[Convert.ToByte(sha256[..2], 16)];

    private static string PathIn(DirectoryInfo directory, string sha256) =>
        sha256.Length == 64 && sha256.All(char.IsAsciiHexDigitLower)
            ? Path.Combine(directory.FullName, sha256)
            : throw new InvalidInputException(
                Reasons.InvalidOption, "A file's sha256 must be 64 lower-case hexadecimal digits.", "sha256");
}
