using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Teaching;

namespace ChangeGrpc.Engine.Analysis.Teaching;

/// <summary>The probability of wanted change, by what answers taught.</summary>
internal sealed record TaughtScore(PairAppearance Features, Lesson Lesson, Verdict[] Verdicts) : IChangeScore
{
    public string Explanation =>
        "The intensity is the probability that ground has the change which the answers asked for.";

    public bool IsProbability => true;

    public ScoredTile Score(Rectangle window, TileContext context)
    {
        var probability = new Plane<float>(window);
        foreach (var (_, features) in Features.Blocks(window, margin: 0, context))
        {
            using var means = Lesson.Mean(features);
            means.CopyTo(probability);
        }

        Lesson.ToProbability(probability.Span);
        foreach (var verdict in Verdicts)
        {
            foreach (var (x, y) in verdict.Within(window).Select(pixel => (pixel.X, pixel.Y)))
            {
                verdict.Overrule(ref probability[x, y]);
            }
        }

        return new ScoredTile(probability);
    }
}
