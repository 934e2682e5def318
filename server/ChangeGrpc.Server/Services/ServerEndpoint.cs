using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.Server.Access;
using ChangeGrpc.Server.Files;
using ChangeGrpc.Server.Settings;
using ChangeGrpc.Server.Workers;
using ChangeGrpc.V1;
using Grpc.Core;

namespace ChangeGrpc.Server.Services;

internal sealed class ServerEndpoint(ServerSettings settings, FileStore files, WorkerLauncher workers)
    : ServerService.ServerServiceBase
{
    public override Task<GetCapabilitiesResponse> GetCapabilities(
        GetCapabilitiesRequest request, ServerCallContext context) =>
        Task.FromResult(new GetCapabilitiesResponse
        {
            Version = Software.Version,
            GdalVersion = GdalLibrary.Version,
            Operations = { OperationDeclaration.All.Select(operation => operation.Name) },
            Drivers = { DataFile.UploadDrivers },
            Cores = Environment.ProcessorCount,
            User = Authenticator.UserOf(context),
            UsedBytes = files.Of(Authenticator.UserOf(context)).Used,
            QuotaBytes = settings.Quota,
            UploadLimitBytes = settings.UploadLimit,
            HasDataRoot = settings.DataRoot is not null,
            Device = Devices.NameOf(settings.Device),
            WorkersConfined = workers.Confines,
            AllowsUploadedNetworks = settings.AllowsUploadedNetworks,
        });
}
