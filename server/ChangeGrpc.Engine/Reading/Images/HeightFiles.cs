using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Reading.Images;

/// <summary>Reads one file of an elevation model, before it is joined to other sheets or resampled.</summary>
internal static class HeightFiles
{
    /// <summary>
    /// The source with metres as its declared unit, without its voids, and placed in two dimensions.
    /// </summary>
    public static RasterSource Read(RasterSource source, DataFile file, ImageOptions options, Run run)
    {
        using var dataset = RasterFiles.OpenDataset(file);
        var stored = dataset.Describe().Bands;
        using var crs = source.Grid.Crs is { } wkt ? Crs.Parse(wkt) : null;
        SourceBand InMetres(SourceBand band)
        {
            var unit = UnitOf(stored[band.Number - 1].Unit, crs, options.HeightUnit);
            var (scale, offset) = band.Declared is null ? (1, 0) : (band.Scale, band.Offset);
            return band with { HeightUnit = unit, Scale = scale * unit.Metres, Offset = offset * unit.Metres };
        }

        source = source with
        {
            Bands = [.. source.Bands.Select(InMetres)],
            Grid = source.Grid with { Crs = source.Grid.Crs is null ? null : Crs.Horizontal(source.Grid.Crs) },
        };
        source = options.KeepCollar ? source : FillValues.Remove(source, run, ofHeights: true);
        return Georeferencing.Place(source, options with { KeepCollar = true }, Resampling.Bilinear, run);
    }

    private static LengthUnit UnitOf(string words, Crs? crs, HeightUnit given)
    {
        if (given != HeightUnit.Unspecified)
        {
            var chosen = given switch
            {
                HeightUnit.Foot => LengthUnit.Foot,
                HeightUnit.UsFoot => LengthUnit.UsFoot,
                _ => LengthUnit.Metre,
            };
            return chosen with { Source = "option" };
        }

        if ((LengthUnit.Named(words) ?? (crs?.MetresPerHeightUnit is > 0 and double each ? LengthUnit.Of(each) : null))
            is { } stated)
        {
            return stated with { Source = "file" };
        }

        return crs is { IsGeographic: false, MetresPerUnit: > 0.3 and < 0.31 }
            ? LengthUnit.Of(crs.MetresPerUnit) with { Source = "coordinates" }
            : LengthUnit.Metre;
    }
}
