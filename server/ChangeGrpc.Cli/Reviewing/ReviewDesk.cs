using ChangeGrpc.Engine;
using ChangeGrpc.Engine.Running.Files;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Cli.Reviewing;

/// <summary>A review of a folder's result: its answers, which are on disk before they count, and its end.</summary>
internal sealed class ReviewDesk(string folder, string destination, DetectRequest request, IReviewer reviewer)
    : IDisposable
{
    /// <summary>No run writes a file of this name, so none replaces it.</summary>
    public const string AnswersFile = "answers.gpkg";

    private readonly SemaphoreSlim working = new(1);
    private readonly Lock writing = new();
    private FileStream? claim;
    private Grid grid = new();

    public IReadOnlyList<Question> Answers { get; private set; } = [];

    public string AnswersPath => Path.Combine(folder, AnswersFile);

    public string Destination => destination;

    /// <summary>Makes the pair ready, and takes up the answers that were given before.</summary>
    public async Task OpenAsync(Action<IMessage> observer)
    {
        // What would be refused at the end is refused before anybody has answered.
        Output(Final()).Dispose();
        Claim();
        await reviewer.StepAsync(new ReviewRequest(), response =>
        {
            grid = response.Grid ?? grid;
            observer(response.Progress ?? (IMessage?)response.Warning ?? response);
        });
        string?[] candidates = [AnswersPath, Path.Combine(folder, "questions.gpkg"), request.Answers?.Path];
        if (Array.Find(candidates, Path.Exists) is { } earlier)
        {
            Answers = AnswerLog.Read(earlier, grid, message => observer(new Warning { Message = message }));
        }
    }

    public async Task StepAsync(ReviewRequest step, Action<ReviewResponse> observer)
    {
        await working.WaitAsync();
        try
        {
            step.Answers.Clear();
            step.Answers.AddRange(Answers);
            await reviewer.StepAsync(step, observer);
        }
        finally
        {
            working.Release();
        }
    }

    /// <summary>Adds an answer, or with none takes the last one back.</summary>
    /// <param name="known">How many answers the caller knows of.</param>
    /// <returns>False if there are more or fewer, as another page has answered meanwhile.</returns>
    public bool Record(Question? answer, int known)
    {
        lock (writing)
        {
            if (known != Answers.Count)
            {
                return false;
            }

            List<Question> answers = answer is null ? [.. Answers.SkipLast(1)] : [.. Answers, answer];
            AnswerLog.Write(AnswersPath, grid, answers);
            Answers = answers;
            return true;
        }
    }

    /// <summary>Writes the result that the answers give, and returns its summary.</summary>
    public async Task<IMessage> FinishAsync(Action<IMessage> observer)
    {
        await working.WaitAsync();
        try
        {
            lock (writing)
            {
                AnswerLog.Write(AnswersPath, grid, Answers);
            }

            using var output = Output(Final());
            var summary = await reviewer.DetectAsync(Final(), output, observer);
            RecentInputs.Note(Final(), destination);
            return summary;
        }
        finally
        {
            working.Release();
        }
    }

    public void Dispose()
    {
        // A step that is under way ends soon, as the command has been cancelled.
        working.Wait();
        reviewer.Dispose();
        claim?.Dispose();
        working.Dispose();
    }

    private DetectRequest Final() => new(ReviewSession.Subject(request))
    {
        Answers = new InputFile { Path = AnswersPath },
        Zones = request.Zones,
    };

    private OutputFolder Output(DetectRequest final) => new(destination, final, overwrite: destination == folder);

    /// <summary>Two reviews of one folder would each write over the other's answers.</summary>
    private void Claim()
    {
        string path = Path.Combine(folder, ".changegrpc-review");
        try
        {
            claim = new FileStream(
                path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
        }
        catch (IOException) when (File.Exists(path))
        {
            throw new InvalidInputException(
                Reasons.OutputRefused, $"Another review of '{folder}' is running. Use its page, or stop it.");
        }
    }
}
