using System.Collections.Concurrent;
using System.Text;

namespace ChangeGrpc.Server.Files;

/// <summary>Every user's files, kept apart: a hash finds nothing that another user sent or made.</summary>
internal sealed class FileStore(DataFolder folder)
{
    private readonly ConcurrentDictionary<string, UserFiles> users = [];

    /// <summary>Those who have ever used the data folder.</summary>
    public IEnumerable<string> Users =>
        from directory in new DirectoryInfo(folder.Users).EnumerateDirectories()
        where directory.Name.Length % 2 == 0 && directory.Name.All(char.IsAsciiHexDigitLower)
        select Encoding.UTF8.GetString(Convert.FromHexString(directory.Name));

    /// <summary>The folder's name is the user's in hexadecimal, which is safe on any file system.</summary>
    public UserFiles Of(string user) => users.GetOrAdd(
        user,
        name => new UserFiles(Path.Combine(folder.Users, Convert.ToHexStringLower(Encoding.UTF8.GetBytes(name)))));
}
