using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Imaging.Elevation;
using ChangeGrpc.Imaging.Statistics;

namespace ChangeGrpc.Engine.Operations.ElevationChange;

/// <summary>
/// Checks the units of two models against each other: the same hills are 3.28 times as high in feet.
/// </summary>
internal static class HeightUnits
{
    /// <summary>
    /// The models, with a unit that neither file nor user stated put right if the other model shows it wrong.
    /// </summary>
    /// <param name="earlier">Like the other, a sample of the same pixels.</param>
    public static (ElevationModel Before, ElevationModel After) Reconcile(
        ElevationModel before, ElevationModel after, float[] earlier, float[] later, Run run)
    {
        if (Exaggeration(earlier, later) is not { } ratio)
        {
            return (before, after);
        }

        // Heights are far more often in feet unawares than in metres, so the model with the higher hills goes first.
        foreach (bool isLater in (bool[])[ratio > 1, ratio <= 1])
        {
            var (model, other) = isLater ? (after, before) : (before, after);
            double metres = model.Unit.Metres * (isLater ? 1 / ratio : ratio);
            if (!model.Unit.IsStated
                && LengthUnit.Known.FirstOrDefault(unit => Math.Abs(unit.Metres / metres - 1) < 0.1) is { } found)
            {
                run.Warn(
                    "HEIGHT_UNIT_INFERRED",
                    $"{model.Source} names no unit of height. Its relief matches that of {other.Source} if the "
                    + $"unit is the {found.Name}, so that was taken. "
                    + "Give --height-unit and --after-height-unit if it is not.");
                model = model.In(found with { Source = "other_model" });
                return isLater ? (before, model) : (model, after);
            }
        }

        run.Doubt(
            "HEIGHT_UNITS_DIFFER",
            "The two models do not seem to have the same unit of height.",
            $"The relief of {after.Source} is {ratio:G3} times that of {before.Source}. "
            + "Check --height-unit and --after-height-unit.");
        return (before, after);
    }

    public static void WarnIfGuessed(ElevationModel model, Run run)
    {
        if (model.Unit.Source == "coordinates")
        {
            run.Warn(
                "HEIGHT_UNIT_ASSUMED",
                $"{model.Source} names no unit of height, so that of its coordinates, the {model.Unit.Name}, was "
                + "taken. Give --height-unit if its heights are in metres.");
        }
    }

    /// <summary>How many times as high the later relief is, if it is the same relief at quite another scale.</summary>
    private static double? Exaggeration(float[] earlier, float[] later)
    {
        var (one, other) = (new Quantiles(earlier), new Quantiles(later));
        double relief = Spread.Nmad(one);
        double ratio = Spread.Nmad(other) / relief;
        if (!double.IsNormal(ratio) || ratio is > 0.4 and < 2.5)
        {
            return null;
        }

        // Change adds to a relief, so the nearest ratio of two units is tried before the one that was measured.
        double Misfit(double scale) =>
            Spread.Nmad(new Quantiles([.. earlier.Zip(later, (first, second) => (float)(second / scale - first))]));
        double best = LengthUnit.Known.SelectMany(unit => (double[])[unit.Metres, 1 / unit.Metres])
            .Where(scale => Math.Abs(Math.Log(scale / ratio)) < 0.4)
            .Append(ratio)
            .MinBy(Misfit);
        return Misfit(best) < 0.4 * relief ? best : null;
    }
}
