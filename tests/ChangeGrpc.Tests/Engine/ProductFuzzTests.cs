using System.Formats.Tar;
using System.IO.Compression;
using System.Text.RegularExpressions;
using ChangeGrpc.Engine.Reading.Deliveries;
using ChangeGrpc.Engine.Reading.Products;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Tests.Engine;

/// <summary>Damaged metadata, side-cars and archives are read or refused, and never crash.</summary>
public sealed partial class ProductFuzzTests : IDisposable
{
    private const string Landsat = "LC08_L1TP_190028_20230829_20230906_02_T1";

    private static readonly string[] Strays =
        ["0", "-1", "1e999", "NaN", "[]", "{}", "null", "\"\"", "<", "=", "\n", "%", "\\ud800", "../", "99999999999"];

    private readonly Workspace folder = new();

    public static TheoryData<string, string, string> Described => new()
    {
        {
            "MTD_MSIL2A.xml",
            "GRANULE/g/IMG_DATA/R10m/t_B02_10m.jp2",
            """
            <a><PRODUCT_START_TIME>2023-08-29T10:05</PRODUCT_START_TIME><b><BOA_ADD_OFFSET band_id="1">-1000
            </BOA_ADD_OFFSET></b><BOA_QUANTIFICATION_VALUE>10000</BOA_QUANTIFICATION_VALUE></a>
            """
        },
        {
            $"{Landsat}_MTL.txt",
            $"{Landsat}_B2.TIF",
            "GROUP = A\nSUN_ELEVATION = 30\nREFLECTANCE_MULT_BAND_2 = 2e-5\nREFLECTANCE_ADD_BAND_2 = -0.1\n"
        },
        {
            $"{Landsat}_MTL.json",
            $"{Landsat}_B2.TIF",
            """{"A": {"SUN_ELEVATION": "30", "DATE_ACQUIRED": "2023-08-29"}, "B": {"REFLECTANCE_MULT_BAND_2": 2e-5}}"""
        },
        {
            "item.json",
            "b.tif",
            """
            {"type": "Feature", "properties": {"datetime": "2023-08-29", "eo:bands": [{"common_name": "red"}]},
             "assets": {"b": {"href": "./b.tif", "roles": ["data"], "eo:bands": [0, {"name": "nir"}],
             "raster:bands": [{"scale": 0.1, "offset": 2, "nodata": 0}]}, "scl": {"href": "b.tif", "type": "tiff"}}}
            """
        },
    };

    [Theory]
    [MemberData(nameof(Described))]
    public void Damaged_metadata_gives_a_product_with_finite_scales_or_a_refusal(string name, string band, string text)
    {
        IReadOnlyList<Product> Find(string metadata)
        {
            File.WriteAllText(folder["metadata"], metadata);
            using var delivery = new Delivery("download") { Entry = name };
            delivery.Add(name, () => new DataFile(folder["metadata"], name, Trusted: false));
            delivery.Add(band, () => throw new InvalidOperationException("No pixels are needed."));
            return ProductCatalog.Find(delivery);
        }

        Assert.NotNull(Assert.Single(Find(text)).Bands[0].Scale);
        Seeded.Check(400, random => ReadOrRefuse(() => Assert.All(
            Find(Damage(text, random)).SelectMany(product => product.Bands),
            found => Assert.True(double.IsFinite((found.Scale ?? 1) + found.Offset)))));
    }

    [Fact]
    public void A_damaged_side_car_places_an_image_soundly_or_not_at_all() => Seeded.Check(200, random =>
    {
        var (ending, text) = random.Next(2) == 0
            ? (".pgw", "2,0\n0\n0\n-2\n500001\n4999999\n")
            : (".aux.xml", "<SRS>LOCAL_CS[\"site\"]</SRS><GeoTransform>5, 2, 0, 7, 0, -2</GeoTransform>");
        string damaged = Damage(text, random);
        var image =
            new ImageFile(new DataFile("a", "a.png", Trusted: false), asked => asked == ending ? damaged : null);

        var placed = image.Place(new RasterGrid(4, 4, null, null)).Transform;

        Assert.True(placed is not { } found || found.ToArray().All(double.IsFinite));
    });

    [Theory]
    [InlineData("zip")]
    [InlineData("tar")]
    [InlineData("tgz")]
    public void A_damaged_archive_is_unpacked_or_refused(string form)
    {
        Directory.CreateDirectory(folder["in/deep"]);
        File.WriteAllText(folder["in/deep/a.tif"], new string('a', 300));
        using var whole = new MemoryStream();
        if (form == "zip")
        {
            ZipFile.CreateFromDirectory(folder["in"], whole);
        }
        else
        {
            using Stream? packing = form == "tgz" ? new GZipStream(whole, CompressionLevel.Fastest) : null;
            TarFile.CreateFromDirectory(folder["in"], packing ?? whole, includeBaseDirectory: false);
        }

        using var scratch = new OutputFolder(folder["out"], new InfoRequest(), overwrite: false);
        string[] Unpack(byte[] bytes)
        {
            File.WriteAllBytes(folder["archive"], bytes);
            var file = new DataFile(folder["archive"], "download", Trusted: false);
            using var delivery = Archives.Open(file, scratch, inPlace: false, default);
            return [.. delivery.Members.Select(delivery.Text)];
        }

        Assert.Equal([new string('a', 300)], Unpack(whole.ToArray()));
        Seeded.Check(300, random =>
        {
            byte[] bytes = whole.ToArray();
            int[] filled = [.. Enumerable.Range(4, bytes.Length - 4).Where(at => form == "zip" || bytes[at] != 0)];
            foreach (int at in random.GetItems(filled, random.Next(1, 4)))
            {
                bytes[at] = (byte)random.Next(256);
            }

            ReadOrRefuse(() => Unpack(random.Next(4) == 0 ? bytes[..random.Next(4, bytes.Length)] : bytes));
        });
    }

    public void Dispose() => folder.Dispose();

    private static string Damage(string text, Random random)
    {
        // Whole words and numbers are replaced, so that many cases still parse.
        string[] words = Word().Split(text);
        for (int edit = random.Next(3); edit >= 0; edit--)
        {
            words[random.Next(words.Length)] = Strays[random.Next(Strays.Length)];
        }

        return string.Concat(words);
    }

    [GeneratedRegex("""("[^"]*"|[-\w.]+)""")]
    private static partial Regex Word();

    private static void ReadOrRefuse(Action read)
    {
        try
        {
            read();
        }
        catch (InvalidInputException refusal)
        {
            Assert.StartsWith("'", refusal.Message, StringComparison.Ordinal);
        }
    }
}
