namespace ChangeGrpc.Engine.Running;

/// <summary>A step of a job, as the user sees it.</summary>
/// <param name="Name">What is being done, such as "Comparing the dates".</param>
/// <param name="Cost">Its time beside that of other stages, where one pass of <c>detect</c> takes 50.</param>
internal sealed record Stage(string Name, double Cost)
{
    public static Stage Report { get; } = new("Writing the report", 5);

    public static Stage Finishing { get; } = new("Finishing", 1);
}
