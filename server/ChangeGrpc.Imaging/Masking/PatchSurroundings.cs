namespace ChangeGrpc.Imaging.Masking;

/// <summary>The part of a scene around one patch, so that work on the patch does not cost the whole scene.</summary>
internal sealed class PatchSurroundings
{
    private readonly int sceneWidth;
    private readonly int left;
    private readonly int top;
    private readonly int width;

    public PatchSurroundings(int[] patch, Size scene, int margin)
    {
        int[] columns = Array.ConvertAll(patch, pixel => pixel % scene.Width);
        var box = Rectangle.FromLTRB(
            columns.Min(), patch.Min() / scene.Width, columns.Max() + 1, patch.Max() / scene.Width + 1);
        Window = Rectangle.Intersect(Rectangle.Inflate(box, margin, margin), new Rectangle(default, scene));
        (sceneWidth, left, top, width) = (scene.Width, Window.X, Window.Y, Window.Width);
        Patch = PixelSet.Of(
            Array.ConvertAll(patch, pixel => (pixel / sceneWidth - top) * width + pixel % sceneWidth - left),
            Window.Size);
    }

    public Rectangle Window { get; }

    /// <summary>In the window.</summary>
    public PixelSet Patch { get; }

    /// <summary>The scene's pixels that a set in the window holds.</summary>
    public int[] InScene(PixelSet set) =>
        Array.ConvertAll(set.Pixels(), pixel => (pixel / width + top) * sceneWidth + pixel % width + left);
}
