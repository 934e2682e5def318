using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using ArchUnitNET.Loader;

namespace ChangeGrpc.Tests;

/// <summary>Inside a project, a folder refers only to those below it. docs/architecture.md draws the layers.</summary>
public sealed partial class ArchitectureTests
{
    /// <summary>From the top. Folders on one line do not refer to each other.</summary>
    private static readonly Dictionary<string, string[]> Layers = new()
    {
        ["ChangeGrpc.Engine"] = ["", "Operations", "Analysis", "Preparing", "Reading Writing", "Rasters", "Running"],
        ["ChangeGrpc.Server"] = ["Hosting", "Services", "Jobs", "Workers Files Access", "Settings Diagnostics"],
    };

    private static readonly Dictionary<string, Lazy<Reference[]>> References =
        Layers.Keys.ToDictionary(project => project, project => new Lazy<Reference[]>(() => Read(project)));

    public static TheoryData<string> Projects => [.. Layers.Keys];

    [Theory]
    [MemberData(nameof(Projects))]
    public void Every_reference_between_layers_points_down(string project)
    {
        int Depth(string folder) => Array.FindIndex(Layers[project], line => line.Split(' ').Contains(Top(folder)));
        var across = References[project].Value.Where(each => Top(each.From) != Top(each.To)).ToArray();

        Assert.NotEmpty(across);
        Assert.Empty(across.Where(each => Depth(each.From) < 0 || Depth(each.To) <= Depth(each.From)).ToArray());
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void No_folders_refer_to_each_other_in_a_circle(string project)
    {
        // What is left, when folders that refer to none of the rest are taken away in turn, has a cycle.
        var left = References[project].Value.DistinctBy(each => (each.From, each.To)).ToList();
        int removed;
        do
        {
            var referring = left.Select(each => each.From).ToHashSet();
            removed = left.RemoveAll(each => !referring.Contains(each.To));
        }
        while (removed > 0);

        Assert.Empty(left);
    }

    [Fact]
    public void No_operation_refers_to_another() => Assert.DoesNotContain(
        References["ChangeGrpc.Engine"].Value, each => Top(each.From) == "Operations" && Top(each.To) == "Operations");

    /// <summary>The rules above see namespaces, so those must be the folders.</summary>
    [Fact]
    public void A_file_holds_one_type_in_the_namespace_of_its_folder()
    {
        string root = Path.Combine(Root(), "server");
        Assert.All(Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories), file =>
        {
            string source = File.ReadAllText(file);
            string folder = Path.GetDirectoryName(Path.GetRelativePath(root, file))!;
            int types = TopLevelType().Count(source);
            Assert.InRange(types, 0, 1);
            Assert.True(types == 0 || source.Contains($"namespace {string.Join('.', folder.Split('/', '\\'))};"));
        });
    }

    private static string Root([CallerFilePath] string source = "") =>
        Path.GetFullPath("../..", Path.GetDirectoryName(source)!);

    private static string Top(string folder) => folder.Split('.')[0];

    private static Reference[] Read(string project)
    {
        var types = new ArchLoader().LoadAssembly(System.Reflection.Assembly.Load(project)).Build().Types;
        bool IsOurs(ArchUnitNET.Domain.IType type) =>
            $"{type.Namespace?.FullName}.".StartsWith($"{project}.", StringComparison.Ordinal);
        string FolderOf(ArchUnitNET.Domain.IType type) => type.Namespace.FullName[project.Length..].TrimStart('.');
        return
        [
            .. from type in types.Where(IsOurs)
               from target in type.Dependencies.Select(each => each.Target).Where(IsOurs).Distinct()
               where FolderOf(type) != FolderOf(target)
               select new Reference(FolderOf(type), FolderOf(target), $"{type.Name} uses {target.Name}"),
        ];
    }

    [GeneratedRegex("^(public|internal) ", RegexOptions.Multiline)]
    private static partial Regex TopLevelType();

    private sealed record Reference(string From, string To, string Example);
}
