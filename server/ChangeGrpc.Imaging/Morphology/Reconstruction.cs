using System.Numerics;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Radiometry;

namespace ChangeGrpc.Imaging.Morphology;

/// <summary>Openings, or closings, by reconstruction of one image, with any number of structuring elements.</summary>
/// <remarks>
/// An opening by reconstruction keeps just the components that hold a pixel of the eroded image at their own level, so
/// one tree serves every element.
/// </remarks>
internal sealed class Reconstruction : IDisposable
{
    private readonly Polarity polarity;
    private readonly ComponentTree tree;
    private readonly ComponentAttributes attributes;

    /// <param name="levels">Grey levels over the window, the reach, and half the largest element.</param>
    public Reconstruction(Plane<float> levels, Rectangle window, int reach, Polarity polarity)
    {
        this.polarity = polarity;
        using var near = levels.Crop(Rectangle.Inflate(window, reach, reach));
        tree = ComponentTree.Build(near, polarity);
        attributes = new ComponentAttributes(tree, reach);
        Heights = new Plane<float>(levels.Window);
        Pixelwise.Map(new Raising(polarity == Polarity.Dark), levels.Span, Heights.Span);
    }

    /// <summary>What to erode: the levels, upside down for a closing, with nodata higher than any.</summary>
    public Plane<float> Heights { get; }

    /// <summary>Reconstructs from an erosion of <see cref="Heights"/>.</summary>
    public void From(Plane<float> eroded, Plane<float> result) =>
        tree.Filter(attributes.Marked(eroded, polarity), result);

    public void Dispose()
    {
        Heights.Dispose();
        attributes.Dispose();
        tree.Dispose();
    }

    private readonly struct Raising(bool flips) : IPixelOperator
    {
        public Vector<float> Invoke(Vector<float> a, Vector<float> b, Vector<float> c)
        {
            var white = Vector.Create((float)GreyScale.White);
            return Vector.ConditionalSelect(Vector.IsNaN(a), white + white, flips ? white - a : a);
        }
    }
}
