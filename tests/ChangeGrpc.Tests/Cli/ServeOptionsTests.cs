using ChangeGrpc.Cli.Serving;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Settings;

namespace ChangeGrpc.Tests.Cli;

public sealed class ServeOptionsTests : IDisposable
{
    private readonly Workspace folder = new();

    [Fact]
    public void A_flag_comes_before_the_environment_and_that_before_the_file()
    {
        var settings =
            Read("jobs = 3\nqueue = 3\n# a comment\nquota = 1.5 tb\nkeep=36h\ndata-dir = here", "--jobs", "5");

        Assert.Equal((5, 4, 1_500_000_000_000), (settings.ConcurrentJobs, settings.QueueLength, settings.Quota));
        Assert.Equal((TimeSpan.FromHours(36), folder["here"]), (settings.Keep, settings.DataDirectory));
    }

    [Theory]
    [InlineData("qouta = 1GB", "no setting")]
    [InlineData("quota = 100", "such as 500MB")]
    [InlineData("keep = -1d", "such as 90s")]
    [InlineData("insecure = yes", "false or true")]
    [InlineData("cluster host,password", "name = value")]
    public void A_bad_setting_is_named(string file, string says) =>
        Assert.Contains(says, Assert.Throws<InvalidInputException>(() => Read(file)).Message);

    public void Dispose() => folder.Dispose();

    private ServerSettings Read(string file, params string[] flags)
    {
        File.WriteAllText(folder["server.ini"], file);
        return ServeOptions.Read(
            ServeCommand.Create().Parse(["--config", folder["server.ini"], .. flags]),
            name => name is "CHANGEGRPC_JOBS" or "CHANGEGRPC_QUEUE" ? "4" : null);
    }
}
