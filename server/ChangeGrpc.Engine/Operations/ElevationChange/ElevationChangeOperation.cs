using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>Cut and fill between two elevation models.</summary>
internal static class ElevationChangeOperation
{
    public static ElevationChangeSummary Execute(ElevationChangeRequest request, Run run) =>
        throw new NotImplementedException($"{run.Operation.Name} of '{request.Before.Name}' is declared, not built.");
}
