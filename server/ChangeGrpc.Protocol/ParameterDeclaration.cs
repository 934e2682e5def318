using System.Collections;
using ChangeGrpc.V1;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace ChangeGrpc.Protocol;

/// <summary>One field of a request, or of a group inside it, and the way to read and set it.</summary>
public sealed class ParameterDeclaration
{
    private readonly FieldDescriptor[] groups;

    private ParameterDeclaration(FieldDescriptor[] groups, FieldDescriptor field, Parameter declared)
    {
        this.groups = groups;
        Field = field;
        Declared = declared;
    }

    public FieldDescriptor Field { get; }

    public Parameter Declared { get; }

    /// <summary>The name in messages and, after two dashes, on the command line: <c>tile-size</c>.</summary>
    public string Name => Field.Name.Replace('_', '-');

    /// <summary>The way to the field from the request: <c>run.tile_size</c>.</summary>
    public string Path => string.Join('.', groups.Append(Field).Select(step => step.Name));

    public string Help => UnusedBecause is { } reason
        ? $"Has no effect here, because {reason}."
        : string.Join(' ', Comments.Of(Field));

    /// <summary>Why its operation never uses it; null if it does.</summary>
    public string? UnusedBecause { get; private init; }

    /// <summary>The heading under which it is shown.</summary>
    public Section Section => Declared.Advanced
        ? Array.Find(
            [
                Declared.Section,
                Field.ContainingType.GetOptions()?.GetExtension(DeclarationsExtensions.Section) ?? default,
                Section.Advanced,
            ],
            section => section != Section.Unspecified)
        : Section.Essential;

    public bool IsFile => Declared.Accepts.Count > 0;

    /// <summary>Whether the command line takes it by its place and not by a flag.</summary>
    public bool IsPositional => IsFile && (Declared.Required || Declared.Positional);

    /// <summary>The field's values: none if it is unset, and more than one only if it is a list.</summary>
    public IReadOnlyList<object> Values(IMessage request)
    {
        var owner = OwnerIn(request);
        object value = Field.Accessor.GetValue(owner);
        if (Field.IsRepeated)
        {
            return [.. ((IList)value).Cast<object>()];
        }

        bool isSet = Field.HasPresence
            ? Field.Accessor.HasValue(owner)
            : value is Enum ? (int)value != 0 : value is not "";
        return isSet ? [value] : [];
    }

    /// <summary>Whether the field has a value that it would not have had unasked.</summary>
    public bool IsChosen(IMessage request)
    {
        var blank = request.Descriptor.Parser.ParseFrom([]);
        ApplyDefault(blank);
        return Values(request) is [_, ..] values && !values.SequenceEqual(Values(blank));
    }

    /// <summary>Sets the field from text as typed on the command line, or adds to it if it is a list.</summary>
    /// <exception cref="InvalidInputException">The text is not of the field's type.</exception>
    public void Assign(IMessage request, string text)
    {
        var owner = OwnerIn(request);
        if (!Field.IsRepeated)
        {
            Field.Accessor.SetValue(owner, ParameterText.Parse(this, text));
            return;
        }

        // A comma may be part of a file's name.
        foreach (string item in IsFile ? [text] : text.Split(','))
        {
            ((IList)Field.Accessor.GetValue(owner)).Add(ParameterText.Parse(this, item));
        }
    }

    internal static IEnumerable<ParameterDeclaration> Within(
        MessageDescriptor message, FieldDescriptor[] groups, Operation operation) =>
        message.Fields.InDeclarationOrder().SelectMany(field =>
            field.GetOptions()?.GetExtension(DeclarationsExtensions.Parameter) is { } declared
                ? [new ParameterDeclaration(groups, field, declared)
                {
                    UnusedBecause = operation.Unused.FirstOrDefault(unused => unused.Name == field.Name)?.Reason,
                }]
                : Within(field.MessageType, [.. groups, field], operation));

    internal static IMessage GroupOf(IMessage owner, FieldDescriptor group)
    {
        if (!group.Accessor.HasValue(owner))
        {
            group.Accessor.SetValue(owner, group.MessageType.Parser.ParseFrom([]));
        }

        return (IMessage)group.Accessor.GetValue(owner);
    }

    internal void ApplyDefault(IMessage request)
    {
        if (Declared.DefaultValue.Length > 0 && UnusedBecause is null && Values(request).Count == 0)
        {
            Assign(request, Declared.DefaultValue);
        }
    }

    internal InvalidInputException Refusal(string problem) => new(Reasons.InvalidOption, $"{Name} {problem}.", Path);

    private IMessage OwnerIn(IMessage request) => groups.Aggregate(request, GroupOf);
}
