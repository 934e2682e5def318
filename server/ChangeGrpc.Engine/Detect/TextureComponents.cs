using ChangeGrpc.Engine.Fuse;
using ChangeGrpc.Engine.Inputs;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Textures;

namespace ChangeGrpc.Engine.Detect;

/// <summary>One change component for each texture, in standard deviations of the earlier image.</summary>
internal sealed record TextureComponents(PairSurvey Survey, IReadOnlyList<ITexture> Textures) : IComponents
{
    public IReadOnlyList<string> Names => [.. Textures.Select(texture => texture.Name)];

    public BandStack Run(Rectangle window, SourceReader reader)
    {
        int halo = ChangeComponent.Halo(Textures);
        var (before, after) = Survey.Read(Rectangle.Inflate(window, halo, halo), reader);
        using (before)
        using (after)
        {
            return ChangeComponent.Compute(Textures, before, after, window);
        }
    }
}
