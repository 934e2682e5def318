using ChangeGrpc.Engine.Analysis.Accuracy;
using ChangeGrpc.Engine.Analysis.Decisions;
using ChangeGrpc.Engine.Analysis.Types;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.Imaging.Indices;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.V1;
using Google.Protobuf.Collections;

namespace ChangeGrpc.Engine.Operations.SceneChange;

/// <summary>The report of <c>scene-change</c>.</summary>
/// <param name="factor">How many of the scene's pixels a pixel of the primitives is wide.</param>
internal sealed class SceneReport(
    PairSurvey survey, RasterSource before, RasterSource after, int factor, BlockLayers layers, Run run)
{
    private const int Chips = 6;

    public void Write(SceneChangeSummary summary, ScoreHistogram histogram, Assessment? assessment)
    {
        var ground = layers.Ground;
        var view = View.OfScene(ground.Grid);
        var photographs = PairSections.Photographs(survey, view, run);
        var map = new MapFigure(view, ground) { Change = Overlay(view) }.Swipe(photographs.Before, photographs.After);
        var coarse = View.OfScene(before.Grid);
        var primitives = new MapFigure(coarse, new GroundArea(before.Grid, steps: 2))
            .Swipe(Primitives(before, coarse), Primitives(after, coarse));
        var roc = summary.Roc.Select(
            curve =>
                (string[])[curve.Type, $"{curve.Auc:0.000}", $"{curve.Youden:0.000}", $"{curve.Threshold:0.000}"]);
        ReportPage.Write(
            run,
            summary.Headline,
            ReportPage.Section("Where", Html.Of($"{map}{ReportPage.Legend(UsedTypes(summary))}")),
            TypeSection.Of(summary.ByType, ground),
            summary.ChangedBlocks == 0
                ? default
                : ReportPage.Section(
                    "The most changed blocks",
                    Html.Of($"""<div class="chips">{Html.Join(layers.Changed.Take(Chips).Select(Chip))}</div>""")),
            ReportPage.Section("Primitives", Html.Of($"{primitives}{ReportPage.Legend(PrimitiveMap.Legend)}")),
            assessment is null ? default : AccuracySection.Of(assessment),
            summary.Roc.Count == 0
                ? default
                : ReportPage.Table(["Change", "AUC", "Youden's index", "At a threshold of"], roc),
            ChangeSections.Decision(
                new Fusion { Threshold = summary.Threshold },
                "The intensity is the distance between a block's histograms at the two dates.",
                histogram,
                "Blocks"),
            PrimitiveMap.Section(summary.Fit),
            LeftOutSection.Of(survey.Pair, photographs, ground, run),
            PairSections.Provenance(survey, ground));
    }

    private static IEnumerable<LegendEntry> UsedTypes(SceneChangeSummary summary) =>
        BlockLayers.Legend.Where(entry => summary.ByType.Any(type => type.Type == entry.Label));

    private string Primitives(RasterSource map, View view) => Pictures.Classes(map, PrimitiveMap.Legend, view, run);

    private string Overlay(View view)
    {
        var colors = layers.Changed.ToDictionary(
            block => (block.Message.Column, block.Message.Row),
            block => BlockLayers.Legend.First(entry => entry.Label == block.Type).Color);
        int width = view.Coarse.Width;
        return Pictures.Png(
            view,
            at => colors.GetValueOrDefault(
                (at % width * view.Factor / layers.Side, at / width * view.Factor / layers.Side)));
    }

    private Html Chip(MeasuredBlock block)
    {
        var photographs = PairSections.Photographs(survey, View.Of(block.Window, 320), run);
        var coarse = View.Of(Shrinking.Coarse(block.Window, factor), 320);
        var trends = block.Trends.Where(named => named.Trend != Trend.Unspecified)
            .Select(named => $"{named.Name} {named.Trend}".ToLowerInvariant());
        return Html.Of($"""
            <figure class="chip">
              <figcaption>Distance {block.Message.Distance:0.00}: {string.Join(", ", trends)}</figcaption>
              <div><img src="{photographs.Before}" alt="The block before"><span>Before</span></div>
              <div><img src="{Primitives(before, coarse)}" alt="Its primitives"></div>
              {Histograms(block.Message.Before)}
              <div><img src="{photographs.After}" alt="The block after"><span>After</span></div>
              <div><img src="{Primitives(after, coarse)}" alt="Its primitives"></div>
              {Histograms(block.Message.After)}
            </figure>
            """);
    }

    /// <summary>Each cell's histogram, in its place. A bar as high as its cell is a full cell.</summary>
    private static Html Histograms(RepeatedField<Shares> cells)
    {
        int across = (int)Math.Sqrt(cells.Count);
        var bars = cells.SelectMany((cell, index) => ((double[])[cell.Building, cell.Vegetation, cell.Water])
            .Select((share, bar) =>
        {
            (double x, double y, double height) =
                (index % across * 10 + 1 + bar * 2.7, index / across * 10 + 9.5, Math.Min(9, 9 * share * cells.Count));
            string color = Palette.Hex(PrimitiveMap.Legend[Primitive.Building + bar].Color);
            return Html.Of($"""<path fill="{color}" d="M{x:0.#} {y}h2.5v-{height + 0.15:0.##}h-2.5z"/>""");
        }));
        return Html.Of($"""
            <svg class="cells" viewBox="0 0 {10 * across} {10 * across}" role="img" aria-label="Histograms by cell">
            {Html.Join(bars)}</svg>
            """);
    }
}
