using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Products;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Clouds;

/// <summary>Tells the kind of a mask that the user gave, by its name or else by its values.</summary>
internal static class MaskRecognition
{
    /// <summary>Binary unless there is evidence of another kind.</summary>
    public static MaskKind KindOf(RasterSource mask, Run run)
    {
        var bare = mask with { Bands = [.. mask.Bands.Select(band => band with { NoData = float.NaN })] };
        float[][] sample = SceneSample.Collect(new ReadTask([bare]), mask.Grid.Size, run);
        if (sample.Length > 1)
        {
            bool areFlags = sample.Take(6).All(band => band.All(value => value is 0 or 1));
            return !areFlags ? MaskKind.Binary
                : sample.Length == 8 ? MaskKind.Udm2
                : sample.Length == 3 && !sample[0].SequenceEqual(sample[2]) ? MaskKind.MskClassi
                : MaskKind.Binary;
        }

        var counts = sample[0].CountBy(value => value).ToDictionary();
        var named = ((string[])[mask.Bands[0].Description, Path.GetFileNameWithoutExtension(mask.File.Name)])
            .Select(CloudMaskNames.KindOf)
            .FirstOrDefault(
                kind => kind is not (MaskKind.Unspecified or MaskKind.Binary or MaskKind.Udm2 or MaskKind.MskClassi));

        // A file that was made from a provider's mask often keeps its name.
        return counts.Keys.All(value => value is 0 or 1 or 255 || value == mask.Bands[0].NoData) ? MaskKind.Binary
            : named != MaskKind.Unspecified ? named
            : ByValues(counts);
    }

    private static MaskKind ByValues(Dictionary<float, int> counts)
    {
        float[] values = [.. counts.Keys.Where(value => value != 0)];
        double Share(Func<float, bool> test) =>
            (double)values.Where(test).Sum(value => counts[value]) / values.Sum(value => counts[value]);
        bool hasZero = counts.ContainsKey(0);
        if (values.Length == 1 && hasZero)
        {
            return IsQaPixel(values[0]) ? MaskKind.QaPixel : MaskKind.Binary;
        }

        if (!values.All(float.IsInteger))
        {
            return values.Length > 12 && values.All(value => value is > 0 and <= 100)
                ? MaskKind.Probability
                : MaskKind.Binary;
        }

        // Zero is fill in each of these but the classes of Fmask and a probability.
        bool areFmaskClasses = hasZero && values.Contains(2) && values.Contains(4)
            && values.All(value => value is <= 4 or 255) && (values.Contains(255) || !values.Contains(3));
        bool areSceneClasses = values.All(value => value is > 0 and <= 11 or 255)
            && values.Any(value => value is >= 4 and <= 7) && Share(value => value == 1) < 0.01;
        bool areFmaskBits = values.All(value => value == 255 || (value is > 0 and < 255 && value % 2 == 0))
            && Share(value => value >= 64) > 0.9 && counts.GetValueOrDefault(0) < counts.Values.Sum() / 2;
        return values.All(value => value == 1 || IsQaPixel(value)) ? MaskKind.QaPixel
            : areFmaskClasses || areFmaskBits ? MaskKind.Fmask
            : areSceneClasses ? MaskKind.Scl
            : values.Length > 12 && values.All(value => value is > 0 and <= 255) ? MaskKind.Probability
            : MaskKind.Binary;
    }

    /// <summary>Each has a confidence of cloud and of snow, and is either clear or cloud or its rim.</summary>
    private static bool IsQaPixel(float value) => value is > 0 and < ushort.MaxValue && (int)value is var bits
        && (bits >> 8 & 3) != 0 && (bits >> 12 & 3) != 0 && (bits & 0b1001010) != 0 && (bits & 1) == 0;
}
