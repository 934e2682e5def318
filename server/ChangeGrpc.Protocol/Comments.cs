using Google.Protobuf.Reflection;

namespace ChangeGrpc.Protocol;

/// <summary>The comments of the .proto files, which are the product's help texts.</summary>
public static class Comments
{
    private static readonly Lazy<FileDescriptorSet> Sources = new(() =>
    {
        using var stream = typeof(Comments).Assembly.GetManifestResourceStream("comments.binpb")!;
        return FileDescriptorSet.Parser.ParseFrom(stream);
    });

    /// <summary>The comment above a top-level message, a field or an enum value: one line per paragraph.</summary>
    public static IReadOnlyList<string> Of(IDescriptor element)
    {
        int[] path = PathOf(element);
        var locations = Sources.Value.File.First(file => file.Name == element.File.Name).SourceCodeInfo.Location;
        string comment = locations.First(location => location.Path.SequenceEqual(path)).LeadingComments;
        return [.. comment.Split("\n\n").Select(paragraph => paragraph.ReplaceLineEndings("").Trim())];
    }

    private static int[] PathOf(IDescriptor element) => element switch
    {
        MessageDescriptor message => [FileDescriptorProto.MessageTypeFieldNumber, message.Index],
        FieldDescriptor field => [.. PathOf(field.ContainingType), DescriptorProto.FieldFieldNumber, field.Index],
        EnumValueDescriptor value =>
        [
            FileDescriptorProto.EnumTypeFieldNumber, value.EnumDescriptor.Index,
            EnumDescriptorProto.ValueFieldNumber, value.Index,
        ],
        _ => throw new ArgumentException($"{element.FullName} has no help text.", nameof(element)),
    };
}
