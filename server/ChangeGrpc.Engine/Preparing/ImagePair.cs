using System.Text.Json.Serialization;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Reading.Images;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Registration;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>Two dates on one grid, masked and in register, with the same bands in the same order.</summary>
/// <param name="Registration">Null if that was not asked for, or could not be found.</param>
internal sealed record ImagePair(RasterSource Before, RasterSource After, Registration? Registration = null)
{
    public RasterGrid Grid => Before.Grid;

    /// <summary>The later date as it lay before it was registered, and the shifts undone; null if it stayed.</summary>
    [JsonIgnore]
    public (RasterSource After, ShiftField Field)? Unmoved { get; init; }

    public IReadOnlyList<string> BandNames => Before.Names;

    public static ImagePair Open(
        InputFile before, InputFile after, BandSettings bands, Preparation preparation, Run run)
    {
        BandAssignment.WarnOfIgnoredSensor(bands, run);
        var (earlier, later) = PairInputs.Open(before, after, bands, preparation, run);
        (earlier, later) = BandMatching.Match(earlier, later, run);
        (earlier, later, var rough) = PairAlignment.OnOneGrid(earlier, later, preparation, run);
        return preparation.Register
            ? new Coregistration(earlier, later, run) { Rough = rough }.Apply()
            : new ImagePair(earlier, later);
    }

    /// <summary>A sample of the pixels that are valid at both dates, band by band.</summary>
    public (float[][] Before, float[][] After) Sample(Run run)
    {
        float[][] sample = SceneSample.Collect(new ReadTask([Before, After]), Grid.Size, run);
        if (sample[0].Length > 0)
        {
            return (sample[..BandNames.Count], sample[BandNames.Count..]);
        }

        var empty = Array.Find([Before, After], date => SceneSample.OfBrightness(date, run, enough: 1).Length == 0);
        string masks = empty?.Masks.Count > 0
            ? $", or is masked there by {string.Join(" and ", empty.Masks.Select(mask => mask.Marks))}"
            : "";
        throw new InvalidInputException(
            Reasons.NoData, empty is null
                ? $"No pixel has data in both {Before} and {After}."
                : $"{empty} is all nodata where the images overlap{masks}.");
    }
}
