using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Types;

/// <summary>A report's chart of the changed ground by type.</summary>
internal static class TypeSection
{
    public static Html Of(IReadOnlyCollection<TypeArea> types, GroundArea ground)
    {
        var bars = types.Select(type => (type.Type, type.Area, ground.Format(type.Area)));
        return types.Count == 0
            ? default
            : ReportPage.Section("What kind", Chart.Bars("Changed ground by its likely type", bars));
    }
}
