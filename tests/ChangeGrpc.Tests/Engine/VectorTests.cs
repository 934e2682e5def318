using System.Text;
using ChangeGrpc.Engine.Reading.Labels;
using ChangeGrpc.Engine.Reading.Vectors;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using NetTopologySuite.IO;

namespace ChangeGrpc.Tests.Engine;

public sealed class VectorTests : IDisposable
{
    private static readonly int Effort =
        int.TryParse(Environment.GetEnvironmentVariable("CHANGEGRPC_FUZZ"), out int effort) ? effort : 1;

    private static readonly DataFile Table = new("a.csv", "a.csv", Trusted: true);
    private static readonly RasterGrid Grid = new(100, 100, new Affine(0, 1, 0, 100, 0, -1), null);

    private readonly Workspace folder = new();

    [Theory]
    [InlineData("Easting (m);Northing (m);class\n1,5;2;a", "POINT (1.5 2)")]
    [InlineData("id,decimalLatitude,decimalLongitude\n7,2°,1°", "POINT (1 2)")]
    [InlineData("Title\n\nclass,place\na,\nb,POINT Z (1 2 3)", "POINT (1 2)")]
    [InlineData("class,place\na,SRID=4326;POINT(1 2)", "POINT (1 2)")]
    [InlineData("LINESTRING(1 2,3 4)", "LINESTRING (1 2, 3 4)")]
    [InlineData("g\n0101000020E6100000000000000000F03F0000000000000040", "POINT (1 2)")]
    [InlineData("x,y,WKT\n5,6,POINT (1 2)", "POINT (5 6)")]
    [InlineData("x;y;WKT\n5;6;LINESTRING(1 2,3 4)", "LINESTRING (1 2, 3 4)")]
    [InlineData("x,y,note\n5,6,Point (north of the well)", "POINT (5 6)")]
    [InlineData(
        """
        a;b
        1;{"type":"Feature","geometry":{"coordinates":[[1,2,9],[3,4e0,9]],"type":"LineString"}}
        """,
        "LINESTRING (1 2, 3 4)")]
    public void A_table_gives_its_last_row_a_place(string text, string expected) => Assert.Equal(
        expected,
        new WKBReader().Read(TextTable.Parse(Encoding.UTF8.GetBytes(text), Table).Read(null)[^1].Wkb).AsText());

    [Theory]
    [InlineData("x,y,c\n1,1,NA\n1,1,２", "|2")]
    [InlineData("x,y,c\n1,1,none\n1,1,some", "none|some")]
    public void A_word_for_nothing_is_a_blank_only_among_numbers(string text, string expected) => Assert.Equal(
        expected,
        string.Join('|', TextTable.Parse(Encoding.UTF8.GetBytes(text), Table).Read(0).Select(row => row.Value)));

    [Fact]
    public void A_damaged_first_geometry_is_not_taken_for_the_header() => Assert.Contains(
        "line 2",
        Assert.Throws<InvalidInputException>(() => TextTable.Parse("at;c\nPOINT(1 2;a\nPOINT(1 2);b"u8, Table))
            .Message,
        StringComparison.Ordinal);

    [Theory]
    [InlineData("fore\u0302t", "FORÊT")]
    [InlineData("\u1109\u116E\u11C1", "숲")]
    [InlineData("ruo\u0302\u0323ng", "ruộng")]
    public void Composed_and_decomposed_names_are_one_class(string one, string other) =>
        Assert.Single(ClassCodes.Of([one, other]).Names);

    [Theory]
    [InlineData("POLYGON((10 80,30 80,30 50,10 80))", 10, 20, 20, 30)]
    [InlineData("POLYGON((-50 100,0 100,10 90,-50 0,-50 100))", 0, 0, 10, 25)]
    [InlineData("GEOMETRYCOLLECTION(POINT(500 5),POINT(5.5 94.5),POINT(7 90))", 5, 5, 3, 6)]
    [InlineData("POLYGON((90 200,200 200,200 90,90 200))", 0, 0, 0, 0)]
    [InlineData("POINT(-5 5)", 0, 0, 0, 0)]
    public void An_areas_window_holds_what_lies_on_the_grid(string wkt, int x, int y, int width, int height) =>
        Assert.Equal(new Rectangle(x, y, width, height), new AreaBounds(Saved($"WKT\n\"{wkt}\"")).On(Grid));

    [Fact]
    public void An_unreadable_area_has_no_window() => Assert.Null(new AreaBounds(Saved("no places")).On(Grid));

    [Fact]
    public void An_area_is_read_once_for_all_sheets()
    {
        var file = Saved("WKT\n\"POINT (1 1)\"");
        var area = new AreaBounds(file);
        var first = area.On(Grid);

        File.Delete(file.Path);

        Assert.NotNull(first);
        Assert.Equal(first, area.On(Grid));
    }

    [Theory]
    [InlineData("Survey\nx;y;class\n10,5;49;\"a;b\"\n1e1;-2;水体\n")]
    [InlineData("class,WKT\na,\"MULTIPOLYGON(((1 1,9 1,9 9,1 1)),((2 1,8 1,8 7,2 1)))\"")]
    [InlineData("class,WKT\nb,\"LINESTRING(1 1,9 1,9 9,1 1)\"")]
    [InlineData(
        "WKT;c\nCURVEPOLYGON(CIRCULARSTRING(10 10,30 10,10 10));1\nMULTILINESTRING((1 1,9 1),(9 1,9 9,1 1));2")]
    [InlineData("c;.geo\n1;{\"type\":\"Polygon\",\"coordinates\":[[[1,1],[9,1],[9,9],[1,1]]]}\n")]
    [InlineData("g\n010200000002000000000000000000F03F000000000000004000000000000008400000000000001040")]
    public void A_damaged_table_gives_valid_shapes_or_a_refusal_that_names_it(string text) => Seeded.Check(
        500 * Effort,
        random =>
        {
            byte[] bytes = Encoding.UTF8.GetBytes(text);
            for (int edit = random.Next(4); edit >= 0; edit--)
            {
                bytes[random.Next(bytes.Length)] = random.Next(4) == 0
                    ? (byte)random.Next(256)
                    : random.GetItems("\";,.\n\r\0eF0129-()[]"u8, 1)[0];
            }

            try
            {
                var layer =
                    TextTable.Parse(bytes.AsSpan(0, bytes.Length - random.Next(3) / 2 * random.Next(9)), Table);
                var placer = new FeaturePlacer(Grid);
                Assert.All(
                    placer.Place(layer, layer.Fields.Length > 0 ? 0 : null).SelectMany(feature => feature.Parts),
                    part => Assert.True(part.IsValid && Grid.Bounds.Contains(placer.Window(part))));
            }
            catch (InvalidInputException refusal)
            {
                Assert.Contains("a.csv", refusal.Message, StringComparison.Ordinal);
            }
        });

    public void Dispose() => folder.Dispose();

    private DataFile Saved(string text)
    {
        File.WriteAllText(folder["a.csv"], text);
        return Table with { Path = folder["a.csv"] };
    }
}
