using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using ChangeGrpc.Imaging.Planes;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Running.Tiles;

/// <summary>Keeps tasks and their results in files, to the last bit, for processes of the same version.</summary>
/// <remarks>A file is the length of some JSON, the JSON, and then the pixels of its planes as they are.</remarks>
/// <param name="types">Gives the types that may stand where one of the engine's own interfaces does.</param>
internal sealed class TileCodec(Func<Type[]> types)
{
    /// <summary>Writes each of the planes that the JSON being written has named so far.</summary>
    [ThreadStatic]
    private static Action<Stream>? attached;

    /// <summary>Stands at the pixels that the JSON being read has not taken yet.</summary>
    [ThreadStatic]
    private static Stream? pixels;

    private JsonSerializerOptions Options => field ??= new()
    {
        IncludeFields = true,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { NameImplementations } },
        Converters =
        {
            new PlaneConverter<float>(),
            new PlaneConverter<byte>(),
            new MessageConverters(),
            Via((BandStack stack) => stack.ToArray(), planes => new BandStack(planes)),
            Via((Rectangle at) => (at.X, at.Y, at.Width, at.Height), at => new(at.X, at.Y, at.Width, at.Height)),
            Via((Dictionary<(int, int), long> counts) => counts.ToArray(), pairs => new(pairs)),
        },
    };

    public void Write<T>(string path, T value)
    {
        attached = null;
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(value, Options);
        using var file = new BinaryWriter(File.Create(path));
        file.Write(json.Length);
        file.Write(json);
        attached?.Invoke(file.BaseStream);
        attached = null;
    }

    public T Read<T>(string path, FileOptions options = FileOptions.None)
    {
        using var file = new BinaryReader(
            pixels = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, 4096, options));
        return JsonSerializer.Deserialize<T>(file.ReadBytes(file.ReadInt32()), Options)!;
    }

    private void NameImplementations(JsonTypeInfo info)
    {
        if (info.Type.IsInterface && info.Type.Assembly == typeof(TileCodec).Assembly)
        {
            info.PolymorphismOptions = new JsonPolymorphismOptions();
            foreach (var type in types().Where(type => type.IsClass && type.IsAssignableTo(info.Type)))
            {
                info.PolymorphismOptions.DerivedTypes.Add(new JsonDerivedType(type, type.FullName!));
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

    /// <summary>The protocol's messages go in their own encoding.</summary>
    private sealed class MessageConverters : JsonConverterFactory
    {
        public override bool CanConvert(Type typeToConvert) => typeToConvert.IsAssignableTo(typeof(IMessage));

        public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
            (JsonConverter)Activator.CreateInstance(typeof(MessageConverter<>).MakeGenericType(typeToConvert))!;
    }

    private sealed class MessageConverter<T> : JsonConverter<T>
        where T : IMessage<T>, new()
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new MessageParser<T>(() => new T()).ParseFrom(reader.GetBytesFromBase64());

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            writer.WriteBase64StringValue(value.ToByteArray());
    }

    private sealed class PlaneConverter<T> : JsonConverter<Plane<T>>
        where T : unmanaged
    {
        public override Plane<T> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            var plane = new Plane<T>(JsonSerializer.Deserialize<Rectangle>(ref reader, options));
            pixels!.ReadExactly(MemoryMarshal.AsBytes(plane.Span));
            return plane;
        }

        public override void Write(Utf8JsonWriter writer, Plane<T> value, JsonSerializerOptions options)
        {
            JsonSerializer.Serialize(writer, value.Window, options);
            attached += file => file.Write(MemoryMarshal.AsBytes(value.Span));
        }
    }
}
