using System.Numerics.Tensors;
using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Analysis.Kinds;

/// <summary>Water at the later date that was not water at the earlier.</summary>
internal sealed record FloodScore(IWaterEvidence Water, string Explanation) : IChangeScore
{
    private static readonly LegendEntry[] Legend =
        [new(0, Color.Transparent, "Other ground"), new(1, Palette.Rgb(0x08519C), "Water at both dates")];

    public static Finding Fit(ImagePair pair, Run run)
    {
        var (water, evidence) = pair.IsRadar ? RadarWater.Fit(pair, run) : OpticalWater.Fit(pair, run);
        return new Finding(
            new FloodScore(water, $"{evidence} The intensity is 1 at the shore of a flood."), 1, evidence)
        {
            WriteLayer =
                (_, run) => Finding.WriteClasses("permanent-water.tif", Legend, new Permanent(water), pair.Grid, run),
        };
    }

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        var (flood, permanent) = Water.Measure(window, context);
        permanent.Dispose();
        return new ScoredTile(flood);
    }

    private sealed record Permanent(IWaterEvidence Water) : ITileTask<Plane<float>>
    {
        public Plane<float> Run(Rectangle window, TileContext context)
        {
            var (flood, permanent) = Water.Measure(window, context);
            flood.Dispose();
            TensorPrimitives.Clamp(permanent.Span, 0, 1, permanent.Span);
            TensorPrimitives.Floor(permanent.Span, permanent.Span);
            return permanent;
        }
    }
}
