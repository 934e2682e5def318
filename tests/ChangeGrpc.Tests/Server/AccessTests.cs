using System.Net;
using System.Security.Cryptography;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Access;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Settings;

namespace ChangeGrpc.Tests.Server;

public sealed class AccessTests : IDisposable
{
    private readonly Workspace folder = new();

    [Fact]
    public void A_token_file_takes_named_bare_and_hashed_entries()
    {
        string hash = Convert.ToHexString(SHA256.HashData("third"u8));
        File.WriteAllText(
            folder["tokens"], $"\uFEFF# users\r\n\r\n one : first:part \r\nsecond\r\nthree:sha256:{hash}");
        string issued = TokenFile.Issue(folder["tokens"], "four");

        var tokens = TokenFile.Read(folder["tokens"]);

        Assert.Equal(["one", "three", "four"], new[] { "first:part", "third", issued }.Select(tokens.UserOf));
        Assert.StartsWith("token-", tokens.UserOf("second"));
        Assert.All(["", "one", "# users", hash, $"sha256:{hash}"], guess => Assert.Null(tokens.UserOf(guess)));
    }

    [Theory]
    [InlineData("one:")]
    [InlineData(":secret")]
    [InlineData("one:sha256:secret")]
    [InlineData("one:secret\ntwo:secret")]
    public void A_bad_line_is_named_but_not_quoted(string text)
    {
        File.WriteAllText(folder["tokens"], text);

        string message = Assert.Throws<InvalidInputException>(() => TokenFile.Read(folder["tokens"])).Message;

        Assert.StartsWith("Line ", message);
        Assert.DoesNotContain("secret", message);
    }

    [Fact]
    public void No_path_or_link_leads_out_of_the_data_root()
    {
        Directory.CreateDirectory(folder["root/sub"]);
        Directory.CreateDirectory(folder["root-too"]);
        string[] files = ["root/sub/a.tif", "root-too/b.tif", "root/c.png", "root/c.pgw"];
        Array.ForEach(files, name => File.WriteAllText(folder[name], ""));
        (string, string)[] links =
            [
            ("alias", "root"), ("root/in", "sub"), ("root/out", "../root-too"), ("root/loop", "loop"),
            ("root/file", folder["root-too/b.tif"]),
        ];
        Array.ForEach(links, link => File.CreateSymbolicLink(folder[link.Item1], link.Item2));
        var settings = new ServerSettings(new IPEndPoint(IPAddress.Loopback, 0), folder["data"]);
        var root = new DataRoot(settings with { DataRoot = folder["alias"] });
        string Reason(string path) => Assert.Throws<InvalidInputException>(() => root.Resolve(path, "")).Reason;

        Assert.All(
            ["sub/a.tif", "in/a.tif", "in/../sub/a.tif", folder["alias/sub/a.tif"]],
            path => Assert.Equal(folder["root/sub/a.tif"], root.Resolve(path, "")));
        Assert.All(
            ["../root-too/b.tif", folder["root-too/b.tif"], "out/b.tif", "file", "loop", "sub", "none", "a\0b"],
            path => Assert.Equal(Reasons.FileMissing, Reason(path)));
        Assert.Equal(Reasons.FileUnreadable, Reason("c.png"));
        Assert.Throws<InvalidInputException>(() => new DataRoot(settings with { DataRoot = folder.Root }));
    }

    public void Dispose() => folder.Dispose();
}
