using ChangeGrpc.V1;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace ChangeGrpc.Protocol;

/// <summary>An operation as its request message declares it.</summary>
public sealed class OperationDeclaration
{
    /// <summary>The file that every operation writes.</summary>
    public const string SummaryFile = "summary.json";

    private readonly Operation declared;

    private OperationDeclaration(MethodDescriptor method)
    {
        Method = method;
        declared = method.InputType.GetOptions().GetExtension(DeclarationsExtensions.Operation);
        Parameters = [.. ParameterDeclaration.Within(method.InputType, [], declared)];
    }

    /// <summary>Every operation, in the order of <c>ChangeService</c>.</summary>
    public static IReadOnlyList<OperationDeclaration> All { get; } =
        [.. ChangeService.Descriptor.Methods.Select(method => new OperationDeclaration(method))];

    public MethodDescriptor Method { get; }

    public string Name => declared.Name;

    public string Title => declared.Title;

    /// <summary>Whether its summary's lines are all that a user wants of it.</summary>
    public bool OnlyAnswers => declared.OnlyAnswers;

    /// <summary>A sentence, then any further paragraphs.</summary>
    public IReadOnlyList<string> Help => Comments.Of(Method.InputType);

    /// <summary>The request's fields, with those of its groups in their place.</summary>
    public IReadOnlyList<ParameterDeclaration> Parameters { get; }

    public IReadOnlyList<Output> Outputs => declared.Outputs;

    /// <summary>The name of every file that the operation may write.</summary>
    public IEnumerable<string> FileNames => NamesOf(Outputs);

    public static OperationDeclaration Of(IMessage request) =>
        All.First(operation => operation.Method.InputType == request.Descriptor);

    public static OperationDeclaration Named(string name) => All.First(operation => operation.Name == name);

    /// <summary>The result in a sentence, which every summary has.</summary>
    public static string HeadlineOf(IMessage summary) =>
        (string)summary.Descriptor.FindFieldByName("headline").Accessor.GetValue(summary);

    /// <summary>The request's run settings, which are added to it if it has none.</summary>
    public static RunSettings RunSettingsOf(IMessage request) =>
        (RunSettings)ParameterDeclaration.GroupOf(request, request.Descriptor.FindFieldByName("run"));

    public IMessage NewRequest() => Method.InputType.Parser.ParseFrom([]);

    /// <summary>The names of the files that a request asks for.</summary>
    public IEnumerable<string> FileNamesFor(IMessage request) => NamesOf(Outputs.Where(output =>
        output.OnlyWith.Length == 0
        || Parameters.Any(parameter => output.AlsoWith.Append(output.OnlyWith).Contains(parameter.Field.Name)
            && parameter.Values(request) is [not false, ..])));

    /// <summary>A copy of the request with its defaults filled in.</summary>
    /// <exception cref="InvalidInputException">A field is missing or outside its declared limits.</exception>
    public IMessage Complete(IMessage request)
    {
        var copy = Method.InputType.Parser.ParseFrom(request.ToByteString());
        foreach (var parameter in Parameters)
        {
            parameter.ApplyDefault(copy);
            ParameterLimits.Check(parameter, parameter.Values(copy));
        }

        return copy;
    }

    /// <summary>The request's own file messages, each with the parameter that holds it.</summary>
    public IEnumerable<(ParameterDeclaration Parameter, InputFile File)> Inputs(IMessage request) =>
        from parameter in Parameters
        where parameter.IsFile
        from file in parameter.Values(request).Cast<InputFile>()
        select (parameter, file);

    /// <summary>Puts an event, such as a <see cref="Progress"/>, in the operation's response message.</summary>
    public IMessage Wrap(IMessage @event, ulong sequence)
    {
        var type = Method.OutputType;
        var response = type.Parser.ParseFrom([]);
        type.FindFieldByName("sequence").Accessor.SetValue(response, sequence);
        type.Oneofs[0].Fields.First(field => field.MessageType == @event.Descriptor).Accessor.SetValue(
            response, @event);
        return response;
    }

    /// <summary>
    /// Takes a response apart. The event is null if it is of a kind that this version does not know.
    /// </summary>
    public (ulong Sequence, IMessage? Event) Unwrap(IMessage response)
    {
        var type = Method.OutputType;
        var field = type.Oneofs[0].Accessor.GetCaseFieldDescriptor(response);
        ulong sequence = (ulong)type.FindFieldByName("sequence").Accessor.GetValue(response);
        return (sequence, (IMessage?)field?.Accessor.GetValue(response));
    }

    /// <summary>Whether an event is the operation's summary, and so its last.</summary>
    public bool IsSummary(IMessage @event) =>
        @event.Descriptor == Method.OutputType.FindFieldByName("summary").MessageType;

    private static IEnumerable<string> NamesOf(IEnumerable<Output> outputs) =>
        outputs.SelectMany(output => new[] { output.File, output.Style })
            .Where(name => name.Length > 0)
            .Append(SummaryFile);
}
