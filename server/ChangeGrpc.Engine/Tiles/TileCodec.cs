using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.V1;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Tiles;

/// <summary>Turns tasks and their results into bytes, to the last bit, for processes of the same version.</summary>
/// <remarks>The bytes are the length of some JSON, the JSON, and then the pixels of its planes as they are.</remarks>
internal static class TileCodec
{
    private static readonly JsonSerializerOptions Options = new()
    {
        IncludeFields = true,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { NameTasks } },
        Converters =
        {
            new PlaneConverter<float>(),
            new PlaneConverter<byte>(),
            Via((BandStack stack) => stack.ToArray(), planes => new BandStack(planes)),
            Via((Rectangle at) => (at.X, at.Y, at.Width, at.Height), at => new(at.X, at.Y, at.Width, at.Height)),
            Via((Block block) => block.ToByteArray(), Block.Parser.ParseFrom),
            Via((Dictionary<(int, int), long> counts) => counts.ToArray(), pairs => new(pairs)),
        },
    };

    /// <summary>The planes that the JSON being written has named so far.</summary>
    [ThreadStatic]
    private static List<(int Length, Action<Memory<byte>> CopyTo)>? attached;

    /// <summary>The pixels that the JSON being read has not taken yet.</summary>
    [ThreadStatic]
    private static ReadOnlyMemory<byte> pixels;

    public static byte[] Encode<T>(T value)
    {
        var planes = attached = [];
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(value, Options);
        attached = null;

        int at = sizeof(int) + json.Length;
        byte[] bytes = GC.AllocateUninitializedArray<byte>(at + planes.Sum(plane => plane.Length));
        BinaryPrimitives.WriteInt32LittleEndian(bytes, json.Length);
        json.CopyTo(bytes, sizeof(int));
        foreach (var (length, copyTo) in planes)
        {
            copyTo(bytes.AsMemory(at, length));
            at += length;
        }

        return bytes;
    }

    public static T Decode<T>(ReadOnlyMemory<byte> bytes)
    {
        int end = sizeof(int) + BinaryPrimitives.ReadInt32LittleEndian(bytes.Span);
        pixels = bytes[end..];
        var value = JsonSerializer.Deserialize<T>(bytes.Span[sizeof(int)..end], Options)!;
        pixels = default;
        return value;
    }

    /// <summary>Lets any of the engine's own tasks, and nothing else, stand where a task's interface does.</summary>
    private static void NameTasks(JsonTypeInfo info)
    {
        if (info.Type.IsInterface && info.Type.IsAssignableTo(typeof(ITileTask)))
        {
            info.PolymorphismOptions = new JsonPolymorphismOptions();
            foreach (var type in typeof(ITileTask).Assembly.GetTypes().Where(info.Type.IsAssignableFrom))
            {
                if (type.IsClass)
                {
                    info.PolymorphismOptions.DerivedTypes.Add(new JsonDerivedType(type, type.FullName!));
                }
            }
        }
    }

    private static Surrogate<T, TPlain> Via<T, TPlain>(Func<T, TPlain> pack, Func<TPlain, T> unpack) =>
        new(pack, unpack);

    private sealed class Surrogate<T, TPlain>(Func<T, TPlain> pack, Func<TPlain, T> unpack) : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            unpack(JsonSerializer.Deserialize<TPlain>(ref reader, options)!);

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, pack(value), options);
    }

    private sealed class PlaneConverter<T> : JsonConverter<Plane<T>>
        where T : unmanaged
    {
        public override Plane<T> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            var plane = new Plane<T>(JsonSerializer.Deserialize<Rectangle>(ref reader, options));
            var target = MemoryMarshal.AsBytes(plane.Span);
            pixels.Span[..target.Length].CopyTo(target);
            pixels = pixels[target.Length..];
            return plane;
        }

        public override void Write(Utf8JsonWriter writer, Plane<T> value, JsonSerializerOptions options)
        {
            JsonSerializer.Serialize(writer, value.Window, options);
            int length = MemoryMarshal.AsBytes(value.Span).Length;
            attached!.Add((length, target => MemoryMarshal.AsBytes(value.Span).CopyTo(target.Span)));
        }
    }
}
