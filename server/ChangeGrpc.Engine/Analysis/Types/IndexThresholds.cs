using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Statistics;
using ChangeGrpc.Imaging.Thresholds;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Types;

/// <summary>Chooses the value from which each index counts.</summary>
/// <remarks>
/// A rule such as Otsu's splits any scene in two, even one with no water or no vegetation. So what it picks is held to
/// the range in which the index can mean what it should.
/// </remarks>
internal static class IndexThresholds
{
    /// <summary>In grey levels: a roof that stands out less than this is noise.</summary>
    private const double FaintestBuilding = 10;

    /// <summary>From the best.</summary>
    private static readonly string[] Vegetation = ["evi", "ndvi", "exg"];

    /// <summary>Where NDVI and EVI part bare ground from plants: soil is under it, and a lawn over it.</summary>
    public static (double Low, double High) InfraredVegetation => (0.1, 0.35);

    /// <summary>The same for excess green, which shadow and haze flatten.</summary>
    private static (double Low, double High) GreenVegetation => (0.04, 0.12);

    /// <summary>Shadows and dark roofs have an NDWI a little over zero, and open water more.</summary>
    private static (double Low, double High) Water => (0.2, 0.35);

    /// <summary>The best index of vegetation among some; null if there is none.</summary>
    public static string? VegetationAmong(IEnumerable<string> indices) => Vegetation.FirstOrDefault(indices.Contains);

    /// <summary>One threshold for all dates, for each of their indices that is used.</summary>
    public static Dictionary<string, double> Fit(IReadOnlyList<RasterSource> dates, IndexSettings settings, Run run)
    {
        float[][][] samples =
            [.. dates.Select(date => SceneSample.Collect(new ReadTask([date]), date.Grid.Size, run))];
        var names = dates[0].Names;
        return names.Index()
            .Where(index => index.Item == VegetationAmong(names) || !Vegetation.Contains(index.Item))
            .ToDictionary(
                index => index.Item,
                index => Pick(index.Item, [.. samples.SelectMany(sample => sample[index.Index])], settings));
    }

    public static double OtsuWithin(Quantiles values, (double Low, double High) range) =>
        Math.Clamp(Otsu.Threshold(values), range.Low, range.High);

    private static double Pick(string index, float[] sample, IndexSettings settings)
    {
        var all = new Quantiles(sample);
        return index switch
        {
            "mbi" => settings.HasBuildingThreshold
                ? settings.BuildingThreshold
                : Math.Max(MinimumCrossEntropy.Threshold(all), FaintestBuilding / settings.Scales),
            "ndwi" => settings.HasWaterThreshold
                ? settings.WaterThreshold
                : OtsuWithin(new Quantiles([0, .. sample.Where(value => value > 0)]), Water),
            "ysi" => settings.HasSoilThreshold ? settings.SoilThreshold : all.Median + all.Deviation,
            _ when settings.HasVegetationThreshold => settings.VegetationThreshold,
            _ => OtsuWithin(all, index == "exg" ? GreenVegetation : InfraredVegetation),
        };
    }
}
