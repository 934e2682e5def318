using ChangeGrpc.Protocol;
using Google.Protobuf;

namespace ChangeGrpc.Engine.Running;

/// <summary>Tells the user of each option that they set and that does not apply.</summary>
/// <remarks>It is a warning and not an error, as commands that ran with a release must keep running.</remarks>
internal sealed class IgnoredOptions(OperationDeclaration operation, IMessage request, Action<string, string> warn)
{
    public const string Code = "OPTION_IGNORED";

    private readonly HashSet<ParameterDeclaration> told = [];
    private readonly Dictionary<string, string?> undecided = [];

    /// <summary>Warns of the options that the operation declares it never uses.</summary>
    public void WarnOfUnused()
    {
        foreach (var parameter in operation.Parameters.Where(parameter => parameter.UnusedBecause is not null))
        {
            Because(parameter.UnusedBecause!, parameter.Field.Name);
        }
    }

    /// <inheritdoc cref="Because"/>
    public void Unless(bool applies, string reason, params string[] fields) => Because(reason, applies ? [] : fields);

    /// <summary>For an option that several inputs may use: <see cref="WarnOfRest"/> warns if none did.</summary>
    public void UnlessEver(bool applies, string reason, string field) =>
        undecided[field] = applies ? null : undecided.GetValueOrDefault(field, reason);

    /// <summary>For an option that has had its effect, though a later step may have no use for it.</summary>
    public void Uses(string field) => told.UnionWith(Named(field));

    public void WarnOfRest()
    {
        foreach (var (field, reason) in undecided.Where(option => option.Value is not null))
        {
            Because(reason!, field);
        }
    }

    /// <param name="reason">Goes on from "has no effect, because".</param>
    /// <param name="fields">The protocol's names of options, or of groups of them.</param>
    public void Because(string reason, params string[] fields)
    {
        foreach (var parameter in fields.SelectMany(Named).Where(each => each.IsChosen(request) && told.Add(each)))
        {
            warn(Code, $"{parameter.Name} has no effect, because {reason}.");
        }
    }

    private ParameterDeclaration[] Named(string field) =>
        operation.Parameters.Where(each => each.Path.Split('.').Contains(field)).ToArray() is [_, ..] found
            ? found
            : throw new ArgumentException($"{operation.Name} has no option '{field}'.", nameof(field));
}
