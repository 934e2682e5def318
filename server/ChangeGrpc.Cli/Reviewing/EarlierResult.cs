using System.Text.Json;
using System.Text.Json.Nodes;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Cli.Reviewing;

/// <summary>Reads back the request that made a folder's result.</summary>
internal static class EarlierResult
{
    /// <summary>The request, with a path for each of its files.</summary>
    /// <param name="moved">Where some files are now, by their parameters.</param>
    /// <exception cref="InvalidInputException">It is no result of detect, or an input cannot be found.</exception>
    public static DetectRequest Request(string folder, IReadOnlyDictionary<string, string?> moved)
    {
        var (request, noted) = (Read(folder), RecentInputs.Of(folder));
        foreach (var (parameter, file) in OperationDeclaration.Of(request).Inputs(request))
        {
            string field = parameter.Field.Name;
            int place = parameter.Values(request).ToList().FindIndex(each => ReferenceEquals(each, file));
            string? recorded = noted.GetValueOrDefault(field)?.ElementAtOrDefault(place);
            bool isLost = recorded is null || (Path.IsPathRooted(recorded) && !Path.Exists(recorded)
                && !recorded.StartsWith("/vsi", StringComparison.Ordinal) && !recorded.AsSpan().ContainsAny("*?["));
            string name = Path.GetFileName(file.Name);
            string[] nearby = [Path.Combine(folder, name), Path.Combine(folder, "..", name), name];
            string? path = moved.GetValueOrDefault(field) ?? (isLost ? Array.Find(nearby, Path.Exists) : recorded);
            (file.Sha256, file.Path) = ("", path ?? "");
            if (path is null && field == "answers" && File.Exists(Path.Combine(folder, ReviewDesk.AnswersFile)))
            {
                continue;
            }

            if (path is null)
            {
                throw new InvalidInputException(
                    Reasons.FileMissing,
                    $"'{file.Name}', which that result was made from, "
                    + (recorded is null ? "was not found. " : $"is no longer at '{recorded}'. ")
                    + (moved.ContainsKey(field)
                        ? $"Say where it is with --{field}."
                        : "Put it in the result's folder."));
            }
        }

        return request;
    }

    private static DetectRequest Read(string folder)
    {
        try
        {
            var summary = JsonNode.Parse(File.ReadAllBytes(Path.Combine(folder, OperationDeclaration.SummaryFile)));
            if ((string?)summary?["operation"] == "detect" && summary["request"] is { } request)
            {
                var parser = new JsonParser(JsonParser.Settings.Default.WithIgnoreUnknownFields(true));
                return parser.Parse<DetectRequest>(request.ToJsonString());
            }
        }
        catch (Exception failure) when (failure is IOException or JsonException or InvalidOperationException)
        {
            // It is refused below.
        }

        throw new InvalidInputException(
            Reasons.UnsuitableData,
            $"'{folder}' holds no result of detect. Run 'changegrpc detect BEFORE AFTER --out FOLDER' first.");
    }
}
