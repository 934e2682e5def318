using System.Net;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.V1;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Net.Client;
using Grpc.Net.Client.Web;
using Grpc.Reflection.V1;

namespace ChangeGrpc.Tests.Server;

public sealed class HostingTests : ServerTest
{
    [Fact]
    public async Task It_is_healthy_and_lists_its_services()
    {
        using var reflection = new ServerReflection.ServerReflectionClient(Channel).ServerReflectionInfo();
        await reflection.RequestStream.WriteAsync(new ServerReflectionRequest { ListServices = "" });
        var services = (await reflection.ResponseStream.ReadAllAsync().FirstAsync()).ListServicesResponse.Service;

        Assert.Contains(services, service => service.Name == "changegrpc.v1.ChangeService");
        Assert.Equal(
            HealthCheckResponse.Types.ServingStatus.Serving,
            (await new Health.HealthClient(Channel).CheckAsync(new())).Status);
    }

    [Theory]
    [InlineData("1.1")]
    [InlineData("2.0")]
    public async Task The_same_port_serves_grpc_web(string version)
    {
        using var web = GrpcChannel.ForAddress(Server.Address, new GrpcChannelOptions
        {
            HttpHandler = new GrpcWebHandler(new SocketsHttpHandler()),
            HttpVersion = Version.Parse(version),
            HttpVersionPolicy = HttpVersionPolicy.RequestVersionExact,
        });

        using var call = new ChangeService.ChangeServiceClient(web).Detect(await UploadPairAsync());

        Assert.Equal(1, (await call.ResponseStream.ReadAllAsync().LastAsync()).Summary.Hotspots.Count);
    }

    [Fact]
    public async Task A_request_for_another_host_name_is_refused()
    {
        using var client = new HttpClient { DefaultRequestHeaders = { Host = "elsewhere.test" } };

        Assert.Equal(HttpStatusCode.BadRequest, (await client.GetAsync(Server.Address)).StatusCode);
    }

    [Theory]
    [InlineData("0.0.0.0:50051")]
    [InlineData("[::]:50051")]
    public void Beyond_loopback_takes_tokens_and_tls_or_an_override(string address)
    {
        var open = new ServerSettings(ServerSettings.ParseAddress(address), Folder["other"]);

        Assert.All(
            [open, open with { TokenFile = "tokens" }, open with { Certificate = "cert.pem" }],
            settings => Assert.Contains("--insecure", Assert.Throws<InvalidInputException>(settings.Check).Message));
        Assert.Null(Record.Exception((open with { TokenFile = "tokens", Certificate = "cert.pem" }).Check));
        Assert.Null(Record.Exception((open with { Insecure = true }).Check));
    }

    [Fact]
    public async Task A_port_or_folder_that_is_taken_is_refused_and_left_alone()
    {
        Directory.CreateDirectory(Folder["mine/work"]);
        Directory.CreateDirectory(Folder["future"]);
        await File.WriteAllTextAsync(Folder["future/format"], "ChangeGrpc data folder, format 99");
        (int Port, string Data, string Says)[] cases =
        [
            (Server.Address.Port, "other", "Another program listens"),
            (0, "data", "another server is using it"),
            (0, "mine", "holds other files"),
            (0, "future", "format 99"),
        ];

        foreach (var (port, data, says) in cases)
        {
            var (status, _, error) = await Workspace.RunAsync(
                "serve", "--listen", $"127.0.0.1:{port}", "--data-dir", Folder[data]);
            Assert.Equal(2, status);
            Assert.Contains(says, error);
        }

        Assert.Equal([Folder["mine/work"]], Directory.GetFileSystemEntries(Folder["mine"]));
    }
}
