namespace ChangeGrpc.Imaging.Textures;

/// <summary>Haralick's measures of a co-occurrence matrix.</summary>
public enum GlcmMeasure
{
    Homogeneity,
    Contrast,
    Dissimilarity,
    Mean,
    Deviation,
    Entropy,
    Asm,
    Correlation,
}
