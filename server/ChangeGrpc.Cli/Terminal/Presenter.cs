using System.Diagnostics;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;
using Spectre.Console;
using Progress = ChangeGrpc.V1.Progress;

namespace ChangeGrpc.Cli.Terminal;

/// <summary>Shows a run's events on standard error and its result on standard output, wherever it runs.</summary>
internal sealed class Presenter(TextWriter output, TextWriter error)
{
    public bool Json { get; init; }

    public bool Quiet { get; init; }

    public bool Verbose { get; init; }

    /// <summary>Runs some work, giving it the observer of its events.</summary>
    public Task<IMessage> ShowAsync(Func<Action<IMessage>, Task<IMessage>> work) =>
        Quiet ? work(_ => { })
        : Verbose || error != Console.Error || Console.IsErrorRedirected ? ShowLinesAsync(work)
        : ShowBarAsync(work);

    /// <summary>Prints a line for a reader, unless the output is for a program or unwanted.</summary>
    public void Say(string line)
    {
        if (!Json && !Quiet)
        {
            output.WriteLine(line);
        }
    }

    public void Warn(string message)
    {
        if (!Quiet)
        {
            error.WriteLine($"warning: {message}");
        }
    }

    public void Conclude(IMessage summary, string folder, bool isKept = true)
    {
        if (Json)
        {
            output.Write(File.ReadAllText(Path.Combine(folder, OperationDeclaration.SummaryFile)));
        }

        string report = Path.Combine(folder, "report.html");
        Say(summary is InfoSummary info
            ? string.Join(Environment.NewLine, info.Lines)
            : OperationDeclaration.HeadlineOf(summary));
        if (isKept)
        {
            Say(File.Exists(report) ? $"Report: {report}" : $"Results: {folder}");
        }
    }

    private async Task<IMessage> ShowLinesAsync(Func<Action<IMessage>, Task<IMessage>> work)
    {
        var (stage, clock) = ("", Stopwatch.StartNew());
        void Enter(string next)
        {
            if (Verbose && stage.Length > 0)
            {
                error.WriteLine($"{clock.Elapsed.TotalSeconds,7:0.00} s  {stage}");
            }

            stage = next;
            clock.Restart();
        }

        var summary = await work(@event =>
        {
            if (@event is Warning warning)
            {
                Warn(warning.Message);
            }
            else if (@event is Progress progress && progress.Stage != stage)
            {
                Enter(progress.Stage);
            }
        });
        Enter("");
        return summary;
    }

    private Task<IMessage> ShowBarAsync(Func<Action<IMessage>, Task<IMessage>> work)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(error) });
        return console.Progress()
            .AutoClear(true)
            .Columns(
                new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn(), new TaskDescriptionColumn())
            .StartAsync(display =>
            {
                var bar = display.AddTask("Starting", maxValue: 1);
                return work(@event =>
                {
                    if (@event is Warning warning)
                    {
                        console.MarkupLineInterpolated($"[yellow]warning:[/] {warning.Message}");
                    }
                    else if (@event is Progress progress)
                    {
                        (bar.Description, bar.Value) = (Markup.Escape(progress.Stage), progress.Fraction);
                    }
                });
            });
    }
}
