using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Settings;

namespace ChangeGrpc.Server.Access;

/// <summary>
/// The users of a server, a line each: <c>name:token</c> or a bare token, plain or as <c>sha256:HEX</c>.
/// </summary>
/// <remarks>
/// A fast hash will do, as a token is long and random where a password is not. No message holds a token.
/// </remarks>
public sealed class TokenFile
{
    private const string Hashed = "sha256:";
    private const int LongestName = 100;

    private readonly List<(string User, byte[] Hash)> entries = [];

    private TokenFile()
    {
    }

    /// <exception cref="InvalidInputException">The file cannot be read, or a line is bad.</exception>
    public static TokenFile Read(string path)
    {
        var file = new TokenFile();
        foreach (var (index, line) in Using(path, () => File.ReadAllLines(path)).Select(line => line.Trim()).Index())
        {
            if (line.Length > 0 && line[0] != '#' && file.Add(line) is { } problem)
            {
                throw ServerSettings.Refusal($"Line {index + 1} of the token file '{path}' {problem}.");
            }
        }

        return file;
    }

    /// <summary>Makes a token for a user and adds its hash to a file, which is created if need be.</summary>
    public static string Issue(string path, string user)
    {
        if (!IsName(user) || user[0] == '#' || $"{user}:" == Hashed)
        {
            throw ServerSettings.Refusal(
                $"A name has up to {LongestName} bytes, no colon, no # at its start, and no space at either end.");
        }

        var options = new FileStreamOptions { Mode = FileMode.Append, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        string token = Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));
        byte[] earlier = File.Exists(path) ? Using(path, () => File.ReadAllBytes(path)) : [];
        if (earlier is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..])
        {
            throw ServerSettings.Refusal($"The token file '{path}' is UTF-16. Save it as UTF-8 to add to it.");
        }

        using var writer = Using(path, () => new StreamWriter(path, options));
        string start = earlier is [] or [.., (byte)'\n'] ? "" : "\n";
        writer.Write($"{start}{user}:{Hashed}{Convert.ToHexStringLower(HashOf(token))}\n");
        return token;
    }

    /// <summary>The user whose token this is. The time taken tells nothing of any token.</summary>
    public string? UserOf(string token)
    {
        byte[] hash = HashOf(token);
        string? found = null;
        foreach (var (user, known) in entries)
        {
            found = CryptographicOperations.FixedTimeEquals(hash, known) ? user : found;
        }

        return found;
    }

    /// <summary>Adds a line, or says what is wrong with it.</summary>
    private string? Add(string line)
    {
        int colon = line.StartsWith(Hashed, StringComparison.Ordinal) ? -1 : line.IndexOf(':');
        string secret = line[(colon + 1)..].Trim();
        string? hex = secret.StartsWith(Hashed, StringComparison.Ordinal) ? secret[Hashed.Length..] : null;
        if (secret.Length == 0 || (hex is not null && (hex.Length != 64 || !hex.All(char.IsAsciiHexDigit))))
        {
            return hex is null ? "has no token" : "has a hash that is not 64 hexadecimal digits";
        }

        byte[] hash = hex is null ? HashOf(secret) : Convert.FromHexString(hex);

        // A name shows in logs, so that of a bare token is a hash of its hash.
        string user = colon < 0
            ? $"token-{Convert.ToHexStringLower(SHA256.HashData(hash), 0, 8)}"
            : line[..colon].Trim();
        if (!IsName(user))
        {
            return $"needs a name of 1 to {LongestName} bytes before its colon";
        }

        entries.Add((user, hash));
        return entries.Exists(other => other.User != user && other.Hash.SequenceEqual(hash))
            ? "has the token of another user"
            : null;
    }

    private static bool IsName(string text) =>
        Encoding.UTF8.GetByteCount(text) is > 0 and <= LongestName
        && text == text.Trim()
        && !text.Any(letter => letter == ':' || char.IsControl(letter));

    private static byte[] HashOf(string token) => SHA256.HashData(Encoding.UTF8.GetBytes(token));

    private static T Using<T>(string path, Func<T> access)
    {
        try
        {
            return access();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw ServerSettings.Refusal($"The token file '{path}' cannot be used: {failure.Message}");
        }
    }
}
