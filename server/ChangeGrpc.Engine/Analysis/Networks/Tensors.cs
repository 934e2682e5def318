using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace ChangeGrpc.Engine.Analysis.Networks;

/// <summary>Turns floats into the runtime's tensors of any type of number, and back.</summary>
internal static class Tensors
{
    public static bool Takes(OnnxElement element) =>
        element is OnnxElement.Float32 or OnnxElement.Float16 or OnnxElement.Float64 or OnnxElement.Uint8;

    public static bool Gives(OnnxElement element) => element != OnnxElement.Unknown && Enum.IsDefined(element);

    /// <summary>A tensor that may share the values' memory, and may round them in place.</summary>
    public static OrtValue From(Memory<float> values, OnnxElement element, long[] shape)
    {
        if (element == OnnxElement.Float32)
        {
            return OrtValue.CreateTensorValueFromMemory(OrtMemoryInfo.DefaultInstance, values, shape);
        }

        var type = (TensorElementType)element;
        var tensor = OrtValue.CreateAllocatedTensorValue(OrtAllocator.DefaultInstance, type, shape);
        var bytes = tensor.GetTensorMutableRawData();
        switch (element)
        {
            case OnnxElement.Float16:
                TensorPrimitives.ConvertToHalf(values.Span, MemoryMarshal.Cast<byte, Half>(bytes));
                break;
            case OnnxElement.Float64:
                TensorPrimitives.ConvertChecked<float, double>(values.Span, MemoryMarshal.Cast<byte, double>(bytes));
                break;
            default:
                TensorPrimitives.Round<float>(values.Span, values.Span);
                TensorPrimitives.ConvertSaturating<float, byte>(values.Span, bytes);
                break;
        }

        return tensor;
    }

    /// <summary>Copies as many of a tensor's values as fit, from a place on.</summary>
    public static void Read(OrtValue tensor, int start, Span<float> values)
    {
        var bytes = tensor.GetTensorMutableRawData();
        switch ((OnnxElement)tensor.GetTensorTypeAndShape().ElementDataType)
        {
            case OnnxElement.Float32:
                MemoryMarshal.Cast<byte, float>(bytes).Slice(start, values.Length).CopyTo(values);
                break;
            case OnnxElement.Float16:
                Read<Half>(bytes, start, values);
                break;
            case OnnxElement.Float64:
                Read<double>(bytes, start, values);
                break;
            case OnnxElement.Int64:
                Read<long>(bytes, start, values);
                break;
            case OnnxElement.Int32:
                Read<int>(bytes, start, values);
                break;
            case OnnxElement.Int16 or OnnxElement.Uint16:
                Read<ushort>(bytes, start, values);
                break;
            default:
                Read<byte>(bytes, start, values);
                break;
        }
    }

    private static void Read<T>(ReadOnlySpan<byte> bytes, int start, Span<float> values)
        where T : struct, INumberBase<T> =>
        TensorPrimitives.ConvertSaturating(MemoryMarshal.Cast<byte, T>(bytes).Slice(start, values.Length), values);
}
