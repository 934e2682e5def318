using System.Security.Cryptography;

namespace ChangeGrpc.Engine.Running.Files;

/// <summary>The name that a file has in the protocol and in summaries.</summary>
public static class FileHash
{
    /// <summary>The SHA-256 of a file, in lower-case hexadecimal.</summary>
    public static string Of(string path, CancellationToken cancellation)
    {
        using var file = File.OpenHandle(path, share: FileShare.ReadWrite, options: FileOptions.SequentialScan);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        byte[] buffer = new byte[1 << 16];
        for (long offset = 0; RandomAccess.Read(file, buffer, offset) is > 0 and int read; offset += read)
        {
            cancellation.ThrowIfCancellationRequested();
            hash.AppendData(buffer, 0, read);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
