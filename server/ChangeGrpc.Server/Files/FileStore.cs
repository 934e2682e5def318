using ChangeGrpc.Engine.Runs;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Grpc.Core;

namespace ChangeGrpc.Server.Files;

/// <summary>Files by their SHA-256. A file is there only once all its bytes have come and match its name.</summary>
internal sealed class FileStore(DataFolder folder)
{
    /// <summary>
    /// Clients that send the same file take turns. Those that send others rarely meet at one of these.
    /// </summary>
    private readonly Lock[] turns = [.. Enumerable.Range(0, 256).Select(_ => new Lock())];

    /// <summary>The path of a whole file, or null.</summary>
    public string? Find(string sha256) => PathIn(folder.Files, sha256) is var path && File.Exists(path) ? path : null;

    public FileState Stat(string sha256)
    {
        var part = new FileInfo(PathIn(folder.Uploads, sha256));
        lock (Turn(sha256))
        {
            return Find(sha256) is { } whole
                ? new FileState { Sha256 = sha256, CommittedSize = new FileInfo(whole).Length, Complete = true }
                : new FileState { Sha256 = sha256, CommittedSize = part.Exists ? part.Length : 0 };
        }
    }

    /// <summary>Adds what is new of a piece to its file, and checks the file if that was the last of it.</summary>
    public FileState Append(FileChunk? chunk)
    {
        if (chunk is null || chunk.Offset < 0 || chunk.Size < chunk.Offset
            || chunk.Data.Length > chunk.Size - chunk.Offset)
        {
            throw new InvalidInputException(
                Reasons.InvalidOption, "A chunk must be given, and must lie within the size of its file.", "chunk");
        }

        string part = PathIn(folder.Uploads, chunk.Sha256);
        lock (Turn(chunk.Sha256))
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

            using (var file = File.OpenHandle(part, FileMode.OpenOrCreate, FileAccess.Write))
            {
                int known = (int)Math.Min(state.CommittedSize - chunk.Offset, chunk.Data.Length);
                RandomAccess.Write(file, chunk.Data.Span[known..], state.CommittedSize);
                state.CommittedSize += chunk.Data.Length - known;
            }

            if (state.CommittedSize < chunk.Size)
            {
                return state;
            }

            if (FileHash.Of(part, CancellationToken.None) != chunk.Sha256)
            {
                File.Delete(part);
                throw new InvalidInputException(
                    Reasons.HashMismatch,
                    "The bytes sent do not have the SHA-256 given for them, and were dropped.",
                    "chunk.sha256");
            }

            Keep(part, chunk.Sha256);
            return Stat(chunk.Sha256);
        }
    }

    /// <summary>Moves a job's output into the store.</summary>
    public OutputFile Adopt(string path, CancellationToken cancellation)
    {
        var output = new OutputFile
        {
            Name = Path.GetFileName(path),
            Sha256 = FileHash.Of(path, cancellation),
            Size = new FileInfo(path).Length,
        };
        lock (Turn(output.Sha256))
        {
            if (Find(output.Sha256) is null)
            {
                Keep(path, output.Sha256);
            }
        }

        return output;
    }

    /// <summary>
    /// The bytes reach the disk before the name does, or a power cut could leave a name with other bytes.
    /// </summary>
    private void Keep(string path, string sha256)
    {
        using (var file = File.OpenHandle(path, FileMode.Open, FileAccess.Write))
        {
            RandomAccess.FlushToDisk(file);
        }

        File.Move(path, PathIn(folder.Files, sha256));
    }

    private Lock Turn(string sha256) => turns[Convert.ToByte(sha256[..2], 16)];

    private static string PathIn(string directory, string sha256) =>
        sha256.Length == 64 && sha256.All(char.IsAsciiHexDigitLower)
            ? Path.Combine(directory, sha256)
            : throw new InvalidInputException(
                Reasons.InvalidOption, "A file's sha256 must be 64 lower-case hexadecimal digits.", "sha256");
}
