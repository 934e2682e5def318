namespace ChangeGrpc.Imaging.Warping;

/// <summary>How a value is taken from between the pixels of a source.</summary>
public enum Interpolation
{
    Nearest,
    Bilinear,

    /// <summary>The cubic convolution of Keys, with a = -0.5.</summary>
    Cubic,
}
