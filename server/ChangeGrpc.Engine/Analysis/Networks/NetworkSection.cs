using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Writing.Reports;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>A report's account of which network was run, and how.</summary>
internal static class NetworkSection
{
    public static Html Of(NetworkUse? use, Run run)
    {
        if (use is not { Settings: var settings })
        {
            return default;
        }

        string classes = settings.NetworkClasses.Count == 0
            ? "any class but 0"
            : $"class {string.Join(" or ", settings.NetworkClasses)}";
        (string, string)[] facts =
        [
            ("File", $"{use.Name}, whose SHA-256 begins with {use.Sha256[..12]}"),
            ("Input", use.Inputs),
            ("Bands", string.Join(", ", settings.NetworkBands)),
            ("Values", Values(use)),
            ("Pixels", use.PixelRatio == 1 ? "those of the images" : $"resampled to {settings.NetworkPixelSize:G3} m"),
            ("Windows", $"{use.Windows:N0} of {use.WindowWidth} × {use.WindowHeight} px"
                + (use.Windows > 1 ? $", blended over {Math.Max(use.OverlapAcross, use.OverlapDown)} px" : "")),
            ("Output", $"{NetworkFile.Quote(settings.NetworkOutput)}, read as "
                + $"{$"{settings.NetworkValues}".ToLowerInvariant()}; change is {classes}"),
            ("Run by", $"ONNX Runtime {use.Runtime}, on {run.Device}"),
        ];
        return ReportPage.Section("The network", Html.Of($"""
            <p>A network finds the kinds of change that it was trained on, and is surest on imagery like that. It saw
            the registered images with their own brightness: any matching of brightness was for the types and the
            pictures.</p>
            {ReportPage.Facts(facts)}
            """));
    }

    private static string Values(NetworkUse use)
    {
        static string List(IEnumerable<double> numbers) => string.Join(", ", numbers.Select(each => $"{each:G6}"));
        var settings = use.Settings;
        var ends = settings.NetworkRange.Chunk(2).Select(range => $"{range[0]:G6} to {range[1]:G6}");
        string ranges = string.Join(", and at the later date ", ends);
        string[] steps =
        [
            use.InCounts ? "divided by their declared scale" : "",
            ranges.Length > 0 ? $"scaled from the range {ranges}" : "",
            settings.NetworkMean.Count > 0
                ? $"less {List(settings.NetworkMean)}; divided by {List(settings.NetworkDeviation)}"
                : "",
        ];
        return string.Join("; ", steps.Where(step => step.Length > 0).DefaultIfEmpty("as they are"));
    }
}
