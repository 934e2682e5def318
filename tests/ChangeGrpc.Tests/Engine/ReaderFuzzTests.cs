using System.Text.Json.Nodes;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Tests.Engine;

/// <summary>Damaged files are read or refused, and never crash. CHANGEGRPC_FUZZ multiplies the cases.</summary>
public sealed class ReaderFuzzTests : IDisposable
{
    private static readonly int Effort =
        int.TryParse(Environment.GetEnvironmentVariable("CHANGEGRPC_FUZZ"), out int effort) ? effort : 1;

    private static readonly string[] Strays = ["0", "-1", "1e308", "2147483647", "\"NaN\"", "[]", "{}", "null", "255"];

    private readonly Workspace folder = new();

    [Theory]
    [InlineData("mlc")]
    [InlineData("forest")]
    public async Task A_damaged_model_is_applied_or_refused(string classifier)
    {
        string image = folder.SavePair(96, 96).Before;
        using var classes = new Plane<float>(new Rectangle(0, 0, 96, 96), 1);
        classes.Span[(48 * 96)..].Fill(2);
        await Workspace.RunAsync(
            "classify", image, "--training", folder.Save("classes.tif", classes), "--classifier", classifier,
            "--trees", "4", "--leaves", "4", "--out", folder["trained"]);
        string trained = await File.ReadAllTextAsync(folder["trained/model.json"]);

        for (int seed = 0; seed < 40 * Effort; seed++)
        {
            var (random, model) = (new Random(seed), JsonNode.Parse(trained)!);
            var node = model;
            while (Children(node) is { Length: > 0 } children && (node == model || random.Next(8) > 0))
            {
                node = children[random.Next(children.Length)];
            }

            string place = node.GetPath();
            node.ReplaceWith(JsonNode.Parse(Strays[random.Next(Strays.Length)]));
            await File.WriteAllTextAsync(folder["model.json"], model.ToJsonString());

            var (status, _, error) = await Workspace.RunAsync(
                "classify", image, "--model", folder["model.json"], "--out", folder["out"], "--overwrite");

            Assert.True(status is 0 or 2, $"Seed {seed}, at {place}: {error}");
        }
    }

    public void Dispose() => folder.Dispose();

    private static JsonNode[] Children(JsonNode node) => node switch
    {
        JsonObject fields => [.. fields.Select(field => field.Value!)],
        JsonArray items => [.. items!],
        _ => [],
    };
}
