using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Operations.Info;

/// <summary>What preparing a pair would do, as far as headers tell.</summary>
internal sealed class PairPlan(RasterSource before, RasterSource after, Preparation preparation, Run run)
{
    /// <summary>The steps in words. What a program may want of them is put in the summary too.</summary>
    public (string Label, string Value)[] Describe(InfoSummary summary)
    {
        try
        {
            var bands = BandMatching.Match(before, after, run).Before.Names;
            var placing = Placing(summary);
            summary.ComparedBands.Add(bands);
            return
            [
                ("Bands compared", string.Join(", ", bands)), .. placing, ("Clouds", Clouds(summary)),
                ("Registration", preparation.Register ? "would be measured, and corrected if that helps" : "is off"),
                ("Brightness", preparation.Normalize ? "would be matched to the earlier image's" : "would be left"),
            ];
        }
        catch (InvalidInputException obstacle)
        {
            summary.Obstacle = obstacle.Message;
            summary.Headline += " They cannot be compared.";
            return [("Cannot be compared", obstacle.Message)];
        }
    }

    private (string, string)[] Placing(InfoSummary summary)
    {
        if (before.Grid.Transform is null && after.Grid.Transform is null && before.Grid.Size != after.Grid.Size)
        {
            return [("Grid", "the earlier image's; the later would be turned and scaled to match it")];
        }

        var window = Alignment.Overlap(before, after, run);
        var ground = new GroundArea(before.Grid.Crop(window), steps: 2);
        summary.Grid = ground.Describe();
        double share = (double)window.Width * window.Height / before.Grid.Width / before.Grid.Height;
        bool coincide = before.Grid.Transform is null || Footprints.Offset(before.Grid, after.Grid) is not null;
        double ratio = new GroundArea(after.Grid, steps: 2).PixelMetres / ground.PixelMetres ?? 1;
        string sharpness = preparation.KeepSharpness ? "would be left"
            : Math.Max(ratio, 1 / ratio) > 1.2 ? $"the {(ratio > 1 ? "earlier" : "later")} image would be softened"
            : "would be measured, and matched if it differs";
        string area = preparation.Area is { } file ? $"; only '{file.Name}' would be mapped" : "";
        return
        [
            ("Overlap", $"{window.Width:N0} × {window.Height:N0} px, {Words.Share(share)} of the earlier image{area}"),
            ("Grid", coincide ? "the same for both" : "the later image would be resampled to the earlier"),
            ("Sharpness", sharpness),
        ];
    }

    private string Clouds(InfoSummary summary)
    {
        string Of(ImageInfo image, InputFile? mask) =>
            mask is not null ? $"left out by '{mask.Name}'"
            : image.CloudMask.Length > 0 ? "left out by its own mask"
            : preparation.KeepClouds ? "kept"
            : "looked for";
        return $"earlier: {Of(summary.Images[0], preparation.BeforeMask)}; "
            + $"later: {Of(summary.Images[1], preparation.AfterMask)}";
    }
}
