using System.Runtime.InteropServices;
using ChangeGrpc.Gdal;
using ChangeGrpc.Gdal.Interop;
using ChangeGrpc.Server.Workers;

namespace ChangeGrpc.Tests.Support;

/// <summary>This assembly as a program, for tests of what can be done to a process only once and for good.</summary>
internal static class Probe
{
    public static string[] Command(params string[] words) => ["dotnet", typeof(Probe).Assembly.Location, .. words];

    private static void Main(string[] words)
    {
        switch (words)
        {
            case ["shell", var script, .. var rules]:
                Landlock.Execute(rules, ["sh", "-c", script]);
                break;
            case ["open", var restricted, .. var names]:
                if (bool.Parse(restricted))
                {
                    GdalLibrary.Restrict();
                }

                Console.WriteLine(string.Join(' ', DriversThatOpen(names)));
                break;
        }
    }

    /// <summary>Opens datasets as GDAL does on its own account, with no list of drivers.</summary>
    private static IEnumerable<string?> DriversThatOpen(string[] names)
    {
        // Making a VRT has GDAL register that driver again if it can.
        using var first = RasterDataset.Open(new DataFile(names[0], "", Trusted: true));
        Conversions.Translate(first, "/vsimem/part.tif", ["-of", "GTiff", "-srcwin", "0", "0", "2", "2"], _ => { });
        foreach (string name in names)
        {
            using var dataset = RasterApi.GDALOpenEx(name, OpenFlags.Raster | OpenFlags.Vector, null, null, null);
            yield return dataset.IsInvalid
                ? "none"
                : Marshal.PtrToStringUTF8(RasterApi.GDALGetDescription(RasterApi.GDALGetDatasetDriver(dataset)));
        }
    }
}
