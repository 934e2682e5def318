using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Engine.Analysis.Parcels;

/// <summary>A zone with its ground: all of it, what could be seen at both dates, and what changed.</summary>
/// <param name="Index">Its place among the outlines.</param>
/// <param name="Type">The main type of its change.</param>
internal readonly record struct MeasuredZone(int Index, double Area, double Compared, double Changed, ChangeType Type)
{
    /// <summary>The changed share of the compared ground; null if there is none.</summary>
    public double? Share => Compared > 0 ? Math.Round(Changed / Compared, 6) : null;
}
