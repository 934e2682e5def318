using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Radiometry;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>What turns a pair's values into those that a network was trained on.</summary>
/// <param name="Maps">For each band that it takes of the earlier date, and then of the later.</param>
/// <param name="Typical">The usual value of each of those once it is scaled, which stands in for nodata.</param>
/// <param name="InCounts">Whether values were divided by the earlier image's declared scale.</param>
/// <param name="Misfit">A sentence, if an image's values lie far from those that the network expects.</param>
internal sealed record NetworkScaling(LinearMap[] Maps, float[] Typical, bool InCounts, string? Misfit)
{
    /// <summary>How far an image's bright values may lie above and below those that a network expects.</summary>
    private const double MostBrighter = 4, MostDarker = 25;

    /// <summary>Asks for what the settings lack, before any image is read.</summary>
    public static void Check(NetworkSettings settings, InputLayout layout, NetworkFile network)
    {
        var (range, means, deviations) = (settings.NetworkRange, settings.NetworkMean, settings.NetworkDeviation);
        string? problem = (range.Count, means.Count, deviations.Count) switch
        {
            (0, 0, 0) when layout.Element != OnnxElement.Uint8 =>
                "does not say how its input is scaled. Give --network-range (0,255 if it takes bytes divided by 255; "
                + "0,1 if it takes values as they are), or --network-mean and --network-deviation, or all three"
                + (settings.NetworkBands.Count == 0 ? ". Give its --network-bands too" : "")
                + (settings.HasNetworkPixelSize ? "" : ". Its --network-pixel-size is not known either"),
            (_, > 0, 0) => "has means but no deviations. Give --network-deviation, as 1 if it was trained without",
            (_, 0, > 0) => "has deviations but no means. Give --network-mean, as 0 if it was trained without",
            _ when range.Count % 2 == 1 || range.Chunk(2).Any(ends => ends[0] >= ends[1]) =>
                "needs a lower and then a higher number as --network-range",
            _ when deviations.Any(deviation => deviation <= 0) => "needs numbers above zero as --network-deviation",
            _ => null,
        };
        if (problem is not null)
        {
            throw network.Refusal(problem);
        }
    }

    /// <param name="places">Of the network's bands among the planes of both dates.</param>
    public static NetworkScaling Fit(
        PairSurvey survey, int[] places, NetworkSettings settings, InputLayout layout, NetworkFile network)
    {
        int bands = places.Length / 2;
        LinearMap[] standard = [.. survey.Normalization.Before, .. survey.Normalization.After];
        LinearMap[] maps = Stated(settings, layout, bands, network);

        // A network is at home with values up to the end of its range, or two deviations above its mean.
        double top = settings.NetworkMean.Count > 0 ? 2 : layout.Element == OnnxElement.Uint8 ? byte.MaxValue : 1;
        double Expected(LinearMap[] scaling, int date) => scaling.Skip(date * bands).Take(bands)
            .Max(map => Math.Abs(map.Center + top * map.Spread));
        double Found(int date) => places.Skip(date * bands).Take(bands)
            .Select(place => standard[place].Unapply(survey.Stretches[place % survey.BandCount]))
            .Max(usual => Math.Max(Math.Abs(usual.Low), Math.Abs(usual.High)));
        bool Suits(LinearMap[] scaling, int date) =>
            Found(date) / Expected(scaling, date) is >= 1 / MostDarker and <= MostBrighter;

        // Products are read as reflectance, and many networks were trained on the whole numbers that they store.
        bool takesAnything = maps.All(map => map == new LinearMap(0, 1)) && layout.Element != OnnxElement.Uint8;
        LinearMap[] counted =
        [
            .. maps.Zip(places, (map, place) =>
                survey.Pair.Before.Bands[place % survey.BandCount] is { Declared: not null } band
                    ? new LinearMap(0, band.Scale).Then(map)
                    : map),
        ];
        bool inCounts = !takesAnything && !Suits(maps, 0) && Suits(counted, 0);
        maps = inCounts ? counted : maps;
        string? misfit = takesAnything || Array.FindIndex([0, 1], date => !Suits(maps, date)) is not (>= 0 and var odd)
            ? null
            : $"{(odd == 0 ? survey.Pair.Before : survey.Pair.After)} has values up to about {Rounded(Found(odd))}, "
                + $"and the network's scaling is for those up to about {Rounded(Expected(maps, odd))}.";
        float[] typical = [.. maps.Zip(places, (map, place) => (float)map.Apply(standard[place].Center))];
        return new NetworkScaling(maps, typical, inCounts, misfit);
    }

    /// <param name="isChosen">Whether the user gave the range, who may know better than our rule of thumb.</param>
    public void Warn(bool isChosen, Run run)
    {
        const string Unlike = "NETWORK_VALUES_UNLIKE";
        if (InCounts)
        {
            run.Warn(
                "NETWORK_ASSUMED",
                "The network does not say whether it takes reflectance. Its scaling is for larger numbers, so the "
                + "values were divided by their declared scale. Otherwise, give --network-range in reflectance.");
        }

        if (Misfit is not null && isChosen)
        {
            run.Warn(Unlike, $"{Misfit} Check --network-range.");
        }
        else if (Misfit is not null)
        {
            run.Doubt(
                Unlike,
                "This map should not be trusted: the network was given other values than it expects.",
                $"{Misfit} Give --network-range.");
        }
    }

    private static string Rounded(double value) => $"{double.Parse($"{value:G3}"):#,0.######}";

    private static LinearMap[] Stated(NetworkSettings settings, InputLayout layout, int bands, NetworkFile network)
    {
        double Of(IList<double> numbers, string option, int plane, double otherwise) =>
            numbers.Count == 0 ? otherwise
            : ((int[])[1, bands, 2 * bands]).Contains(numbers.Count) ? numbers[plane % numbers.Count]
            : throw network.Refusal(
                $"takes {Words.Count(bands, "band")} of each date, but {option} has {numbers.Count} numbers");

        var ranges = settings.NetworkRange.Chunk(2);

        // Bytes cannot hold values from 0 to 1, so for them the range is stretched to 255.
        LinearMap Range(int date) => ranges.Take(date + 1).LastOrDefault() is [var low, var high]
            ? new LinearMap(low, (high - low) / (layout.Element == OnnxElement.Uint8 ? byte.MaxValue : 1))
            : new LinearMap(0, 1);
        return
        [
            .. Enumerable.Range(0, 2 * bands).Select(plane => Range(plane / bands).Then(new LinearMap(
                Of(settings.NetworkMean, "network-mean", plane, 0),
                Of(settings.NetworkDeviation, "network-deviation", plane, 1)))),
        ];
    }
}
