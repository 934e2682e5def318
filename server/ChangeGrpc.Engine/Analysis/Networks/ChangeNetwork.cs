using System.Security.Cryptography;
using ChangeGrpc.Engine.Preparing;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>A user's trained network, with all that must be known to run it on a pair.</summary>
internal sealed class ChangeNetwork
{
    private readonly NetworkFile file;
    private readonly InputLayout layout;
    private readonly NetworkSettings settings;
    private readonly NetworkOutput[] outputs;
    private readonly bool isRangeChosen;
    private readonly Run run;

    private ChangeNetwork(NetworkFile read, NetworkSettings given, Run run)
    {
        // The weights are read again by whichever process runs them.
        (file, isRangeChosen, this.run) = (read with { Bytes = [] }, given.NetworkRange.Count > 0, run);
        Identity = new() { Name = file.File.Name, Sha256 = Convert.ToHexStringLower(SHA256.HashData(read.Bytes)) };
        var metadata = new NetworkMetadata(file);
        (settings, Threshold) = (metadata.Complete(given), metadata.Threshold ?? 0.5);
        (layout, outputs) = (InputLayout.Of(file), NetworkOutput.Candidates(file, settings));
        NetworkScaling.Check(settings, layout, file);
    }

    public static Stage Inferring { get; } = new("Running the network", 400);

    /// <summary>Its name and hash.</summary>
    public InputFile Identity { get; }

    /// <summary>The probability from which ground has changed, unless the user says otherwise.</summary>
    public double Threshold { get; }

    /// <summary>The one way to a network, so that a server's rule holds whichever field or call names it.</summary>
    public static ChangeNetwork Open(InputFile input, NetworkSettings given, Run run)
    {
        var file = run.Locate(input);
        if (!run.MayRun(input))
        {
            throw NetworkFile.Refusal(
                file,
                "was uploaded, and a network is a program, so this server runs only those under its data root. Name "
                + "one as server:PATH, or have the server started with --allow-uploaded-networks",
                Reasons.InvalidOption);
        }

        run.Ignores.Because("a network is given the dates as sharp as they are", "keep_sharpness");
        return new ChangeNetwork(NetworkFile.Read(file), given, run);
    }

    /// <summary>Runs the network over a pair whose values are as they were taken.</summary>
    /// <param name="scene">May tell the size of the pair's pixels.</param>
    public (NetworkScore Score, NetworkUse Use) Apply(PairSurvey survey, IndexSettings scene)
    {
        run.Begin(Inferring);
        var (pair, grid) = (survey.Pair, survey.Pair.Grid);
        int[] bands = NetworkBands.Find(pair.Before, layout.Bands, settings, file, run);
        int[] places = [.. bands, .. bands.Select(band => band + survey.BandCount)];
        var scaling = NetworkScaling.Fit(survey, places, settings, layout, file);
        scaling.Warn(isRangeChosen, run);
        var size = NetworkPixels.SizeOf(grid, scene.HasPixelSize ? scene.PixelSize : null, settings, file, run);
        if (settings.HasNetworkPixelSize)
        {
            run.Ignores.Uses("pixel_size");
        }

        var image = new NetworkImage(pair, places, scaling.Maps).AsSource();
        var (windows, (probability, facts, count)) = Infer(NetworkPixels.Resize(image, size, run), scaling.Typical);
        run.Release();
        Judge(facts, windows);
        var score = new NetworkScore(
            NetworkPixels.Resize(probability!, grid.Size, run), size == grid.Size ? null : image.Select([1]));
        return (score, new NetworkUse
        {
            Name = Identity.Name,
            Sha256 = Identity.Sha256,
            Settings = new(settings) { NetworkOutput = facts.Output!.Name, NetworkValues = facts.Output.Values },
            Inputs = $"{layout}",
            WindowWidth = windows.Window.Width,
            WindowHeight = windows.Window.Height,
            OverlapAcross = windows.Across.Count > 1 ? windows.Across.Overlap : 0,
            OverlapDown = windows.Down.Count > 1 ? windows.Down.Overlap : 0,
            Windows = count,
            PixelRatio = Math.Round(Math.Sqrt((double)grid.Width / size.Width * grid.Height / size.Height), 3),
            InCounts = scaling.InCounts,
            Runtime = facts.Runtime,
        });
    }

    /// <summary>Tries sizes of window until the network takes one. A failure nearly always comes at once.</summary>
    private (WindowGrid Windows, Inference Pass) Infer(RasterSource image, float[] fill)
    {
        var choices = WindowChoice.For(image.Grid.Size, fill.Length / 2, layout, settings, file);
        string? failure = null;
        foreach (var windows in choices)
        {
            var pass = Infer(new InferenceTask(
                file.File, run.WantedDevice, layout, outputs, [.. settings.NetworkClasses], image, fill, windows));
            if ((failure = pass.Facts.Failure) is null)
            {
                return (windows, pass);
            }
        }

        string advice = layout.Width is null
            ? $". Give the size it was trained on as --network-window; most need a multiple of {WindowChoice.Stride}"
            : "";
        throw file.Refusal(
            $"fails on windows of {choices[^1].Window.Width} x {choices[^1].Window.Height} px with "
            + $"{Words.Count(fill.Length / 2, "band")} a date: {failure}{advice}");
    }

    /// <summary>Starts again if an output that might have held probabilities does not.</summary>
    private Inference Infer(InferenceTask task)
    {
        var pass = Inference.Of(task, run);
        if (pass is not { Probability: null, Facts.Output: { } output })
        {
            return pass;
        }

        var logits = output.IsGuess ? new NetworkOutput(output.Name, NetworkValues.Logits) : throw file.Refusal(
            "gives values beyond 0 to 1, so they are not probabilities. Give --network-values logits");
        return Infer(task with { Outputs = [.. task.Outputs.Select(each => each == output ? logits : each)] });
    }

    /// <summary>Tells the user what the pass showed of the network and its settings.</summary>
    private void Judge(InferredBatch facts, WindowGrid windows)
    {
        if (facts is not { Scored: > 0, Output: { } output })
        {
            throw file.Refusal("gives no number for any pixel. Check --network-range and --network-deviation");
        }

        int classes = Math.Max(2, facts.Channels);
        if (output.Values != NetworkValues.Classes && settings.NetworkClasses.Any(number => number >= classes))
        {
            throw file.Refusal($"has the classes 0 to {classes - 1}. Choose --network-classes among them");
        }

        string name = NetworkFile.Quote(output.Name);
        if (facts.Rivals.Length > 0)
        {
            run.Warn(
                "NETWORK_ASSUMED",
                $"The network's output {name} was taken for its map of change, and not "
                + $"{NetworkOutput.List(facts.Rivals)}. If that is wrong, give --network-output.");
        }

        if (facts.Channels > 2 && settings.NetworkClasses.Count == 0)
        {
            run.Warn(
                "NETWORK_ASSUMED",
                $"The network has {classes} classes, and all but class 0 were taken for change. To choose, give "
                + "--network-classes.");
        }

        if (output.Values == NetworkValues.Logits && facts.IsWithinOne && settings.NetworkValues == default)
        {
            run.Doubt(
                "NETWORK_ASSUMED",
                "The network's output may have been misread.",
                $"All the values of {name} lie from 0 to 1, but its last steps suggest logits, so they were taken "
                + "for those. If they are not, give --network-values probabilities.");
        }

        if (facts.Unscored > 0)
        {
            string share = Words.Share((double)facts.Unscored / (facts.Scored + facts.Unscored));
            run.Warn(
                "NETWORK_NOT_A_NUMBER",
                $"The network gave no number for {share} of the pixels that it saw, so they are nodata. Values far "
                + "beyond its range can cause this.");
        }

        if (facts.GpuFailure is { } failure)
        {
            run.Warn("DEVICE_FAILED", $"The GPU did not start, and the processor took over: {failure}.");
        }
        else if (facts.Device != Device.Cpu)
        {
            run.Used($"{facts.Device}".ToLowerInvariant());
        }

        run.Ignores.Unless(layout.Width is null || layout.Height is null, "the size is fixed", "network_window");
        run.Ignores.Unless(windows.Count > 1, "one window covers the images", "network_overlap");
    }
}
