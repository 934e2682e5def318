using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Running;

/// <summary>Turns the stages of a job, and the work done in each, into one fraction that never falls.</summary>
internal sealed class StageProgress(IReadOnlyList<Stage> stages, Action<Progress> observer)
{
    private const double SmallestStep = 0.005;

    private readonly double total = stages.Sum(stage => stage.Cost);
    private int current = -1;
    private (string Name, double From, double Until) span = ("", 0, 0);
    private double reported;

    /// <summary>Starts a later stage. Any before it that were not needed count as done.</summary>
    public void Begin(Stage stage, string name)
    {
        current = Enumerable.Range(current + 1, stages.Count - current - 1)
            .FirstOrDefault(place => stages[place] == stage, -1);
        if (current < 0)
        {
            throw new InvalidOperationException($"'{stage.Name}' is not among the stages that are left.");
        }

        double Done(int count) => stages.Take(count).Sum(done => done.Cost) / total;
        span = (name, Done(current), Done(current + 1));
        Report(span.From);
    }

    /// <param name="share">How much of the current stage is done. A stage of several passes repeats itself.</param>
    public void Advance(double share)
    {
        double fraction = share >= 1 ? span.Until : double.Lerp(span.From, span.Until, share);
        if (fraction >= reported + SmallestStep || (fraction == 1 && reported < 1))
        {
            Report(fraction);
        }
    }

    private void Report(double fraction)
    {
        reported = fraction;
        observer(new Progress { Stage = span.Name, Fraction = fraction });
    }
}
