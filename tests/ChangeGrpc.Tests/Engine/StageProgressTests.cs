using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Tests.Engine;

public sealed class StageProgressTests
{
    private static readonly Stage Short = new("short", 1), Unneeded = new("unneeded", 2), Long = new("long", 4);

    [Fact]
    public void Stages_share_the_bar_by_their_cost_and_it_never_falls()
    {
        List<Progress> told = [];
        var progress = new StageProgress([Short, Unneeded, Long, Short], told.Add);

        progress.Begin(Short, "first");
        progress.Begin(Long, "second");
        Array.ForEach([0.5, 0.1, 1.5], progress.Advance);
        progress.Begin(Short, "third");
        progress.Advance(1);

        Assert.Equal([0, 3, 5, 7, 7, 8], told.Select(step => 8 * step.Fraction));
        Assert.Throws<InvalidOperationException>(() => progress.Begin(Long, "again"));
    }
}
