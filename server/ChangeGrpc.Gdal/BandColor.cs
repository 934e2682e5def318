namespace ChangeGrpc.Gdal;

/// <summary>The first of GDAL's colour interpretations.</summary>
public enum BandColor
{
    Undefined = 0,
    Grey = 1,
    Palette = 2,
    Red = 3,
    Green = 4,
    Blue = 5,
    Alpha = 6,
}
