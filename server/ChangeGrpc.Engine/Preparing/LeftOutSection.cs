using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Layers;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>The part of a report that draws what was not compared, and says why.</summary>
internal static class LeftOutSection
{
    /// <summary>Nothing, if nothing was left out.</summary>
    /// <param name="photographs">Of the whole scene.</param>
    public static Html Of(ImagePair pair, (string Before, string After) photographs, GroundArea ground, Run run)
    {
        if (pair.LeftOut is not { } leftOut || leftOut.Entries.All(entry => entry.Area == 0))
        {
            return default;
        }

        var kinds = leftOut.Entries
            .Select((entry, place) => (Entry: entry, Key: Key(entry, place + 1)))
            .Where(kind => kind.Entry.Area > 0)
            .ToArray();
        LegendEntry[] legend = [.. kinds.Select(kind => kind.Key)];
        var view = View.OfScene(ground.Grid);
        var map = new MapFigure(view, ground)
        {
            Change = Pictures.Classes(leftOut.Codes, legend, view, run),
            ChangeTitle = "Left out",
        };
        var rows = kinds.Select(
            kind => (string[])[kind.Key.Label, ground.Format(kind.Entry.Area), Words.Share(kind.Entry.Share)]);
        return ReportPage.Section("What was left out", Html.Of($"""
            <p>{Words.Share(kinds.Sum(kind => kind.Entry.Share))} of the scene was not compared for these reasons.
            It is
            nodata in the results, so nothing is known of change there.</p>
            {map.Swipe(photographs.Before, photographs.After)}
            {ReportPage.Legend(legend)}
            {ReportPage.Table(["Why", "Area", "Share of the scene"], rows)}
            """));
    }

    /// <summary>A reason has one hue, which is lighter for the earlier date.</summary>
    private static LegendEntry Key(LeftOut entry, int code)
    {
        string image = entry.Date == "after" ? "the later image" : "the earlier image";
        var (label, earlier, later) = entry.Reason switch
        {
            "outside_area" => ("Outside the area of interest", 0x6b7280, 0x6b7280),
            "collar" => ($"The collar of {image}", 0xd9b38c, 0x9c6330),
            "given_mask" => ($"Your mask of {image}", 0x8fe3b0, 0x12a150),
            "provider_mask" => ($"The provider's mask of {image}", 0xffd98a, 0xf59300),
            "cloud" => ($"Cloud found in {image}", 0x8fe6ff, 0x0096e6),
            _ => ($"Cloud shadow found in {image}", 0xcdb0ff, 0x7a3df0),
        };
        return new LegendEntry(Value: code, Label: label, Color: Palette.Rgb(entry.Date == "after" ? later : earlier));
    }
}
