using System.Buffers;
using System.Numerics.Tensors;
using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Gdal;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;
using Microsoft.ML.OnnxRuntime;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>Runs a network on one of the <see cref="WindowGrid.Batches"/>.</summary>
/// <param name="Image">The earlier bands and then the later ones, as the network takes them.</param>
/// <param name="Fill">What stands in each of those where there is no data.</param>
/// <param name="Classes">Those of change; if there are none, all but class 0.</param>
internal sealed record InferenceTask(
    DataFile Network,
    Device Device,
    InputLayout Layout,
    NetworkOutput[] Outputs,
    int[] Classes,
    RasterSource Image,
    float[] Fill,
    WindowGrid Windows) : ITileTask<InferredBatch>
{
    /// <summary>Half precision rounds a probability by up to this.</summary>
    private const float Rounding = 0.002f;

    public InferredBatch Run(Rectangle window, TileContext context)
    {
        int length = Layout.Batch * Fill.Length * Windows.Window.Width * Windows.Window.Height;
        float[] inputs = ArrayPool<float>.Shared.Rent(length);
        Plane<float>?[] valid = [];
        try
        {
            inputs.AsSpan(0, Layout.Batch > 1 ? length : 0).Clear();
            valid = [.. Windows.WindowsOf(window).Select((each, place) => Pack(each, place, inputs, context))];
            if (valid.All(plane => plane is null))
            {
                return new InferredBatch(valid);
            }

            string runtime = OnnxLibrary.EnsureLoaded();
            var session = context.Hold((Network, Device), () => NetworkSession.Open(Network, Device));
            var batch = Infer(session, inputs.AsMemory(0, length), valid);
            return batch with { Device = session.Device, GpuFailure = session.GpuFailure, Runtime = runtime };
        }
        finally
        {
            ArrayPool<float>.Shared.Return(inputs);
            Array.ForEach(valid, plane => plane?.Dispose());
        }
    }

    /// <summary>Gives a plane that is NaN at the window's nodata, or null if all of it is.</summary>
    private Plane<float>? Pack(Rectangle window, int place, float[] inputs, TileContext context)
    {
        using var planes = context.Read(Image, window);
        if (CountValues(planes[0]) == 0)
        {
            return null;
        }

        var valid = planes[0].Crop(window);
        foreach (var (plane, fill) in planes.Zip(Fill))
        {
            Arithmetic.Fill(plane.Span, fill, plane.Span);
        }

        Layout.Pack(planes, place, inputs);
        return valid;
    }

    private InferredBatch Infer(NetworkSession session, Memory<float> inputs, Plane<float>?[] valid)
    {
        long[] shape = Layout.Shape(Fill.Length / 2, Windows.Window);
        int each = inputs.Length / Layout.Names.Length;
        OrtValue[] tensors =
        [
            .. Layout.Names.Select((_, at) => Tensors.From(inputs.Slice(at * each, each), Layout.Element, shape)),
        ];
        try
        {
            using var results = session.Run(Layout.Names, tensors, [.. Outputs.Select(output => output.Name)]);
            return Choose(results, valid);
        }
        catch (OnnxRuntimeException fault)
        {
            return new InferredBatch([]) { Failure = NetworkSession.Cause(fault) };
        }
        finally
        {
            Array.ForEach(tensors, tensor => tensor.Dispose());
        }
    }

    /// <summary>
    /// Reads the likeliest output. The others are usually coarser aids to training, or each date's land cover.
    /// </summary>
    private InferredBatch Choose(IReadOnlyList<OrtValue> results, Plane<float>?[] valid)
    {
        long[][] shapes = [.. results.Select(result => result.GetTensorTypeAndShape().Shape)];
        var best = (
            from place in Enumerable.Range(0, Outputs.Length)
            let shape = OutputShape.Of(shapes[place], Layout.Batch, Windows.Window)
            where shape is not null
            let isNamed = Outputs[place].Name.Contains("change", StringComparison.OrdinalIgnoreCase)
            let isGraded = Outputs[place].Values != NetworkValues.Classes
            group (Place: place, Shape: shape) by (isNamed, shape.Size.Width, shape.Channels <= 2, isGraded))
            .MaxBy(alike => alike.Key)?.ToArray();
        if (best is not [var (first, layout), .. var rivals])
        {
            string sizes = string.Join(" and ", shapes.Take(3).Select(each => string.Join(" x ", each.Take(6))));
            return new InferredBatch([]) { Failure = $"it gives {sizes} values, which are no map of the window" };
        }

        return Read(results[first], Outputs[first], layout, valid) with
        {
            Rivals = [.. rivals.Select(rival => Outputs[rival.Place].Name)],
        };
    }

    private InferredBatch Read(OrtValue result, NetworkOutput output, OutputShape shape, Plane<float>?[] valid)
    {
        var probabilities = new Plane<float>?[valid.Length];
        (bool isWithinOne, long known, long scored) = (true, 0, 0);
        using var values = new Plane<float>(new Rectangle(0, 0, shape.Length, 1));
        foreach (var (place, data) in valid.Index().Where(window => window.Item is not null))
        {
            Tensors.Read(result, place * shape.Length, values.Span);
            isWithinOne = isWithinOne && IsWithinOne(values);
            using var channels = shape.Unpack(values.Span, data!.Window, output.Values != NetworkValues.Classes);
            var probability = probabilities[place] = ChangeProbability.Of(channels, output.Values, Classes);
            Nodata.Copy(data, probability);
            (known, scored) = (known + CountValues(data), scored + CountValues(probability));
        }

        return new InferredBatch(probabilities)
        {
            Output = output,
            Channels = shape.Channels,
            IsWithinOne = isWithinOne,
            Scored = scored,
            Unscored = known - scored,
        };
    }

    private static bool IsWithinOne(Plane<float> values)
    {
        using var numbers = new Plane<float>(values.Window);
        Arithmetic.Fill(values.Span, 0, numbers.Span);
        return TensorPrimitives.Min<float>(numbers.Span) >= -Rounding
            && TensorPrimitives.Max<float>(numbers.Span) <= 1 + Rounding;
    }

    private static int CountValues(Plane<float> plane)
    {
        // A float counts exactly up to 2^24, which is the largest window.
        using var ones = new Plane<float>(plane.Window);
        Arithmetic.Validity(plane.Span, ones.Span);
        return (int)TensorPrimitives.Sum(ones.Span);
    }
}
