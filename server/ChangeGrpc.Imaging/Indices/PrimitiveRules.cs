using System.Runtime.CompilerServices;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;

namespace ChangeGrpc.Imaging.Indices;

/// <summary>Turns indices into primitives: thresholds, and then filters on patches. Areas are in pixels.</summary>
/// <remarks>
/// The rules are our reading of Wen, Huang, Zhang and Benediktsson (2016).
/// Water needs an area, or it is shadow. A building is neither vegetation nor water, nor tiny, nor long and thin, nor
/// part of a large patch of yellow soil. A patch that is longer than the reach counts as large and as not thin, so the
/// result is exact with a halo of the reach.
/// </remarks>
public sealed record PrimitiveRules(
    double BuildingArea, double Elongation, double SoilArea, double WaterArea, int Reach)
{
    /// <param name="building">Where each index passes its threshold; null for an index that there is not.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Plane<byte> Apply(Plane<byte> building, Plane<byte>? vegetation, Plane<byte>? water, Plane<byte>? soil)
    {
        var primitives = building.Crop(building.Window);
        Overlay(vegetation, Primitive.Vegetation, primitives);
        Overlay(water, Primitive.Water, primitives);
        var buildings = Patch.Find(primitives, Primitive.Building);
        List<Patch> dropped =
        [
            .. buildings.Where(
                patch => patch.Length <= Reach && (patch.Area < BuildingArea || patch.Elongation() > Elongation)),
            .. Patch.Find(primitives, Primitive.Water).Where(patch => !IsLarge(patch, WaterArea)),
        ];
        if (soil is not null)
        {
            using var bright = new Plane<byte>(primitives.Window);
            var flags = bright.Span;
            for (int at = 0; at < flags.Length; at++)
            {
                flags[at] =
                    (byte)(soil.Span[at] == ChangeMask.Changed && primitives.Span[at] == Primitive.Building ? 1 : 0);
            }

            dropped.AddRange(Patch.Find(bright, 1).Where(patch => IsLarge(patch, SoilArea)));
        }

        dropped.ForEach(patch => patch.Paint(primitives, Primitive.Ground));
        return primitives;
    }

    private bool IsLarge(Patch patch, double area) => patch.Length > Reach || patch.Area >= area;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Overlay(Plane<byte>? passes, byte code, Plane<byte> primitives)
    {
        var flags = passes is null ? [] : passes.Span;
        var codes = primitives.Span;
        for (int at = 0; at < flags.Length; at++)
        {
            codes[at] = flags[at] == ChangeMask.Changed ? code : codes[at];
        }
    }
}
