using System.ComponentModel;
using System.Runtime.Intrinsics;
using ChangeGrpc.Imaging.Indices;

namespace ChangeGrpc.Imaging.Regions;

/// <summary>How many pixels of some change have each type.</summary>
public readonly record struct TypeVotes(Vector256<int> Counts)
{
    /// <summary>A type needs this share of the votes, as primitives miss much and the rest vote for Other.</summary>
    private const double Enough = 0.25;

    /// <summary>The former name of <see cref="Dominant"/>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public ChangeType Winner => Dominant;

    /// <summary>The named type with the most votes, if it has enough of them.</summary>
    public ChangeType Dominant
    {
        get
        {
            var counts = Counts;
            if (counts[(int)ChangeType.SurfaceOnly] > (1 - Enough) * Vector256.Sum(counts))
            {
                return ChangeType.SurfaceOnly;
            }

            int best = Enumerable.Range(1, (int)ChangeType.WaterLost).MaxBy(type => counts[type]);
            return counts[best] > 0 && counts[best] >= Enough * Vector256.Sum(counts)
                ? (ChangeType)best
                : ChangeType.Other;
        }
    }

    public static TypeVotes operator +(TypeVotes one, TypeVotes other) => new(one.Counts + other.Counts);

    /// <summary>
    /// Where two primitives are involved, water comes before buildings, and buildings before vegetation.
    /// </summary>
    public static ChangeType TypeOf(int before, int after) => (before, after) switch
    {
        _ when before == after => ChangeType.Other,
        (_, Primitive.Water) => ChangeType.WaterGained,
        (Primitive.Water, _) => ChangeType.WaterLost,
        (_, Primitive.Building) => ChangeType.BuildingGained,
        (Primitive.Building, _) => ChangeType.BuildingLost,
        (_, Primitive.Vegetation) => ChangeType.VegetationGained,
        (Primitive.Vegetation, _) => ChangeType.VegetationLost,
        _ => ChangeType.Other,
    };

    /// <summary>The votes of some pixels; a code that is no type has none.</summary>
    public static TypeVotes Of(ReadOnlySpan<byte> types)
    {
        var counts = Vector256<int>.Zero;
        foreach (byte type in types)
        {
            counts -= Vector256.Equals(Vector256<int>.Indices, Vector256.Create((int)type));
        }

        return new TypeVotes(counts);
    }
}
