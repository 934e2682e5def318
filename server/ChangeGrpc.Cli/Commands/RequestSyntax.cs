using System.CommandLine;
using System.CommandLine.Parsing;
using ChangeGrpc.Engine.Reading.Dated;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace ChangeGrpc.Cli.Commands;

/// <summary>The arguments and options that an operation's request declares, and the request that they spell.</summary>
internal sealed class RequestSyntax
{
    private readonly OperationDeclaration operation;
    private readonly List<(ParameterDeclaration Parameter, Func<ParseResult, string[]> Texts)> sources = [];

    public RequestSyntax(OperationDeclaration operation, Command command)
    {
        this.operation = operation;
        foreach (var parameter in operation.Parameters.Where(parameter => !parameter.Declared.Hidden))
        {
            sources.Add(
                (parameter, parameter.IsPositional
                    ? AddArgument(parameter, command)
                    : AddOption(parameter, command)));
        }
    }

    /// <exception cref="InvalidInputException">A value is not of its parameter's type.</exception>
    public IMessage Read(ParseResult parsed)
    {
        var request = operation.NewRequest();
        foreach (var (parameter, texts) in sources)
        {
            var rest = operation.Parameters.FirstOrDefault(other => other.Name == $"{parameter.Name}-file");
            foreach (string text in texts(parsed))
            {
                // A date may be a list of files with commas, but a comma may also be part of one file's name.
                string[] parts = rest is not null && !Path.Exists(text) && text.Split(',').All(File.Exists)
                    ? text.Split(',')
                    : [text];
                parameter.Assign(request, parts[0]);
                Array.ForEach(parts[1..], part => rest!.Assign(request, part));
            }

            if (parameter.Declared.Dated)
            {
                SeriesFiles.Complete((IList<InputFile>)parameter.Field.Accessor.GetValue(request));
            }
        }

        return request;
    }

    private static Func<ParseResult, string[]> AddArgument(ParameterDeclaration parameter, Command command)
    {
        var argument = new Argument<string[]>(parameter.Name.ToUpperInvariant())
        {
            Description = parameter.Help,
            Arity = new ArgumentArity(
                parameter.Declared.Required ? 1 : 0,
                parameter.Field.IsRepeated ? ArgumentArity.ZeroOrMore.MaximumNumberOfValues : 1),
            CustomParser = Words,
        };
        argument.Validators.Add(given =>
        {
            if (given.Tokens.FirstOrDefault(
                token => token.Value.StartsWith("--", StringComparison.Ordinal)) is { } stray)
            {
                given.AddError($"'{stray.Value}' was not understood.");
            }
        });
        command.Add(argument);
        return parsed => parsed.GetValue(argument) ?? [];
    }

    private static string[] Words(ArgumentResult given) => [.. given.Tokens.Select(token => token.Value)];

    private static Func<ParseResult, string[]> AddOption(ParameterDeclaration parameter, Command command)
    {
        var (field, declared) = (parameter.Field, parameter.Declared);
        bool isSwitch = field.FieldType == FieldType.Bool;
        bool isFree = parameter.IsFile || isSwitch
            || (field.FieldType == FieldType.String && declared.Words.Count == 0);
        string takes = isFree
            ? ""
            : $" Takes {ParameterText.Expectation(parameter)}{(field.IsRepeated ? ", or several with commas" : "")}.";
        string fallback = declared.DefaultValue.Length > 0 ? $" [default: {declared.DefaultValue}]" : "";
        var option = new Option<string[]>($"--{parameter.Name}")
        {
            Description = parameter.Help + takes + fallback,
            HelpName = parameter.IsFile ? "file" : isSwitch ? "true|false" : field.IsRepeated ? "list" : "value",
            Arity = field.IsRepeated ? ArgumentArity.OneOrMore : ArgumentArity.ExactlyOne,
            Required = declared.Required,
            CustomParser = Words,
        };
        if (!isSwitch)
        {
            command.Add(option);
            return parsed => parsed.GetValue(option) ?? [];
        }

        // A switch takes the next word only if that is true or false.
        var toggle = new Option<bool>(option.Name) { Description = option.Description, HelpName = option.HelpName };
        command.Add(toggle);
        return parsed => parsed.GetResult(toggle) is { Implicit: false } ? [$"{parsed.GetValue(toggle)}"] : [];
    }
}
