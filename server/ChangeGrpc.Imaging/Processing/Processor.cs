using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Structural;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.Imaging.Processing;

/// <summary>What does the dense work. This one is the CPU; a device overrides what it has kernels for.</summary>
public class Processor
{
    protected Processor()
    {
    }

    public static Processor Cpu { get; } = new();

    /// <summary>The name of the device, once that has done some work.</summary>
    public virtual string? UsedDevice => null;

    /// <inheritdoc cref="ITexture.Features"/>
    public virtual IEnumerable<Plane<float>> Features(ITexture texture, BandStack image, Rectangle window) =>
        texture.Features(image, window);

    /// <summary>The <see cref="ChangeComponent.Length"/> of each component.</summary>
    public virtual BandStack Lengths(IReadOnlyList<ChangeComponent> components, DatePair dates, Rectangle window) =>
        new(components.Select(component => component.Length(dates, window)));

    /// <inheritdoc cref="Forest.Score"/>
    public virtual Plane<float> Score(Forest forest, IReadOnlyList<Plane<byte>> features) => forest.Score(features);

    /// <summary>The intensity of a window, from dates that cover just the method's halo.</summary>
    public virtual Plane<float> Intensity(
        StructuralIntensity method, BandStack before, BandStack after, Rectangle window) =>
        method.Measure(before, after, window).Intensity;

    /// <summary>All the features of some textures at once, with NaN at nodata.</summary>
    public BandStack Stack(IEnumerable<ITexture> textures, BandStack image, Rectangle window) =>
        new(textures.SelectMany(texture => Features(texture, image, window)).Select(feature =>
        {
            var kept = feature.Crop(window);
            Nodata.Copy(image[0], kept);
            return kept;
        }));

    /// <summary>
    /// Change components over a window: their lengths smoothed over 3 x 3 pixels, with NaN at nodata.
    /// </summary>
    /// <param name="before">The earlier date over the window and the components' halo.</param>
    /// <param name="after">The later date, with the same nodata.</param>
    public BandStack Components(
        IReadOnlyList<ChangeComponent> components, BandStack before, BandStack after, Rectangle window)
    {
        using var difference = BandStack.Difference(before, after);
        using var lengths = Lengths(components, new(before, after, difference), Rectangle.Inflate(window, 1, 1));
        return new BandStack(lengths.Select(length =>
        {
            Nodata.Copy(before[0], length);
            return Smoothing.Binomial(length);
        }));
    }
}
