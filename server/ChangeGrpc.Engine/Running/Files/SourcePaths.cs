using System.Text.Json.Nodes;
using ChangeGrpc.Protocol;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Running.Files;

/// <summary>Where a result's inputs lie, seen from its folder, so that it can be reviewed later.</summary>
/// <remarks>The Python client writes the same, in <c>core/output_folder.py</c>.</remarks>
public static class SourcePaths
{
    /// <summary>Their entry in summary.json.</summary>
    public const string Key = "sources";

    /// <summary>The path or address that an entry stands for.</summary>
    public static string Resolve(string source, string folder) =>
        source.StartsWith('.') ? Path.GetFullPath(source, folder) : source;

    /// <summary>By the name of each parameter.</summary>
    internal static JsonObject Describe(IMessage request, string folder) =>
        new(from input in OperationDeclaration.Of(request).Inputs(request)
            let source = Describe(input.File.Path, folder)
            where source.Length > 0
            select KeyValuePair.Create(input.Parameter.Field.Name, (JsonNode?)source));

    private static string Describe(string path, string folder)
    {
        if (path.Contains("://") || path.StartsWith("/vsi", StringComparison.Ordinal))
        {
            // An address may hold a password or a signature.
            return path.AsSpan().ContainsAny('?', '@') ? "" : path;
        }

        if (path.Length == 0 || (path.Contains(':') && !Path.IsPathRooted(path) && !Path.Exists(path)))
        {
            return path;
        }

        string relative = Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/');
        return Path.IsPathRooted(relative) || relative.StartsWith("../", StringComparison.Ordinal)
            ? relative
            : $"./{relative}";
    }
}
