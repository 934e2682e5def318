using System.Text.RegularExpressions;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>What a network says of itself, under our keys or those of the Deepness plugin for QGIS.</summary>
/// <remarks>Our key <c>changegrpc.pixel_size</c> is the option <c>network-pixel-size</c>, and so on.</remarks>
internal sealed partial class NetworkMetadata(NetworkFile network)
{
    private const string Prefix = "changegrpc.";

    /// <summary>Deepness's manual has tiles_size, and its code reads tile_size.</summary>
    private static readonly (string Key, string Setting)[] Deepness =
    [
        ("resolution", "pixel_size"), ("tiles_size", "window"), ("tile_size", "window"), ("tiles_overlap", "overlap"),
        ("standardization_mean", "mean"), ("standardization_std", "deviation"), ("seg_thresh", "threshold"),
        ("class_names", ""), ("model_type", ""),
    ];

    private readonly ILookup<string, string> entries =
        network.Model.Metadata.ToLookup(entry => entry.Key.ToStringUtf8(), entry => entry.Value.ToStringUtf8());

    /// <summary>The probability from which the network's makers map change.</summary>
    public double? Threshold => KeyOf("threshold") is not { } key ? null
        : Items(key) is [var text] && ParameterText.Number(text) is >= 0 and <= 1 and double threshold
        ? threshold > 0 ? threshold : null
        : throw network.Refusal($"has {NetworkFile.Quote(entries[key].Last())} as {key}, which is no probability");

    /// <summary>The user's settings, with those that they left out as the metadata has them.</summary>
    public NetworkSettings Complete(NetworkSettings given)
    {
        if (Items("model_type") is [var type] && GivesNoMap().IsMatch(type))
        {
            throw network.Refusal($"is of the type {NetworkFile.Quote(type)}, which gives no map of change");
        }

        var file = new InputFile { Path = network.File.Name };
        var request = new DetectRequest { Before = file, After = file, NetworkSettings = given.Clone() };
        var operation = OperationDeclaration.Of(request);
        foreach (var option in operation.Parameters.Where(
            each => each.Field.ContainingType == NetworkSettings.Descriptor && each.Values(request).Count == 0))
        {
            if (KeyOf(option.Field.Name["network_".Length..]) is { } key)
            {
                Assign(option, key, request);
            }
        }

        // Deepness divides by 255 whatever else it does.
        var settings = request.NetworkSettings;
        if (settings.NetworkRange.Count == 0 && !entries.Contains($"{Prefix}mean")
            && Deepness.Any(each => entries.Contains(each.Key)))
        {
            settings.NetworkRange.Add([0, byte.MaxValue]);
        }

        settings.NetworkClasses.Add(settings.NetworkClasses.Count == 0 ? ClassesOfChange() : []);
        return settings;
    }

    private string? KeyOf(string setting) =>
        Deepness.Where(each => each.Setting == setting).Select(each => each.Key).Prepend(Prefix + setting)
            .FirstOrDefault(key => Items(key).Length > 0);

    /// <summary>The values of a key, whether it holds JSON, Python's spelling or plain text with commas.</summary>
    private string[] Items(string key) =>
    [
        .. (entries[key].LastOrDefault() ?? "").Trim().Trim('[', ']', '(', ')').Split(',')
            .Select(item => item.Trim().Trim('"', '\'')).Where(item => item is not ("" or "null" or "None")),
    ];

    private void Assign(ParameterDeclaration option, string key, DetectRequest request)
    {
        try
        {
            string[] items = Items(key);
            foreach (string item in option.Field.IsRepeated ? items : [string.Join(',', items)])
            {
                // Deepness's resolution is in centimetres, and a whole number may be written as 512.0.
                double? number = option.Name == "network-output" ? null : ParameterText.Number(item);
                option.Assign(request, number is null ? item : $"{(key == "resolution" ? number / 100 : number)}");
            }

            OperationDeclaration.Of(request).Complete(request);
        }
        catch (InvalidInputException)
        {
            throw network.Refusal(
                $"has {NetworkFile.Quote(entries[key].Last())} as {key} in its metadata, which does not give "
                + $"{ParameterText.Expectation(option)}. Overrule it with --{option.Name}");
        }
    }

    /// <summary>The named classes but those whose names say that nothing changed; none if no name says so.</summary>
    private int[] ClassesOfChange()
    {
        var classes = NamedClass().Matches(entries["class_names"].Concat(entries["names"]).FirstOrDefault() ?? "");
        int[] changed =
        [
            .. classes.Where(named => !IsUnchanged().IsMatch(named.Groups[2].Value))
                .Select(named => int.Parse(named.Groups[1].Value)),
        ];
        return changed.Length < classes.Count ? changed : [];
    }

    [GeneratedRegex("""[{,]\s*["']?([0-9]{1,3})["']?\s*:\s*["']([^"']*)""")]
    private static partial Regex NamedClass();

    [GeneratedRegex("^[ _]*((no|non|not|un)[ _-]?changed?|background|same|stable)[ _]*$", RegexOptions.IgnoreCase)]
    private static partial Regex IsUnchanged();

    [GeneratedRegex("^(detector|superresolution|recognition)$", RegexOptions.IgnoreCase)]
    private static partial Regex GivesNoMap();
}
