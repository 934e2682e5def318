using ChangeGrpc.Engine;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Grpc.Core;

namespace ChangeGrpc.Server.Services;

internal sealed class ServerEndpoint : ServerService.ServerServiceBase
{
    public override Task<GetCapabilitiesResponse> GetCapabilities(
        GetCapabilitiesRequest request, ServerCallContext context) =>
        Task.FromResult(new GetCapabilitiesResponse
        {
            Version = Operations.Version,
            GdalVersion = GdalLibrary.Version,
            Operations = { OperationDeclaration.All.Select(operation => operation.Name) },
            Drivers = { DataFile.UploadDrivers },
            Cores = Environment.ProcessorCount,
        });
}
