using ChangeGrpc.Engine.Reading.Images;

namespace ChangeGrpc.Engine.Reading.Dated;

/// <summary>
/// A piece of one date of a series: a scene, a sheet, some bands or a mask. It is opened when needed.
/// </summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Dating">Its date, and what else its name says.</param>
internal sealed record DatedPart(string Name, DatedName Dating, Func<OpenedImage> Open)
{
    /// <summary>The place of its file among those that the user gave.</summary>
    public int Input { get; init; }

    /// <summary>Whether it is a provider's scene, and so has all of its bands.</summary>
    public bool IsProduct { get; init; }
}
