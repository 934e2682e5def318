using ChangeGrpc.Protocol;
using ChangeGrpc.V1;
using Google.Protobuf.Reflection;

namespace ChangeGrpc.Tests.Protocol;

public sealed class DeclarationTests
{
    public static TheoryData<string> Names => [.. OperationDeclaration.All.Select(operation => operation.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_parameter_is_described_and_its_default_is_within_its_limits(string name)
    {
        var operation = OperationDeclaration.All.Single(declared => declared.Name == name);
        var request = operation.NewRequest();
        foreach (var parameter in operation.Parameters.Where(parameter => parameter.Declared.Required))
        {
            parameter.Assign(request, "file.tif");
        }

        var complete = operation.Complete(request);

        Assert.Distinct(operation.Parameters.Select(parameter => parameter.Name));
        Assert.Distinct(operation.FileNames);
        Assert.All(operation.Parameters.Where(parameter => !parameter.Declared.Hidden), parameter =>
        {
            Assert.NotEmpty(parameter.Declared.Label);
            Assert.EndsWith(".", parameter.Help);
            Assert.True(
                parameter.Field.FieldType != FieldType.Int32
                    || parameter.Declared is { HasMinimum: true, HasMaximum: true });
            Assert.Equal(
                parameter.Declared.Required || parameter is { Declared.DefaultValue: not "", UnusedBecause: null },
                parameter.Values(complete).Count > 0);
        });
    }

    [Fact]
    public void Defaults_fill_only_what_is_unset_and_leave_the_callers_request_alone()
    {
        var request = Detect();
        request.Preparation = new() { Normalize = false };

        var complete = (DetectRequest)OperationDeclaration.Of(request).Complete(request);

        Assert.Equal((false, 64), (complete.Preparation.Normalize, complete.Hotspots.Patch));
        Assert.Equal([10, 40, 70], complete.TextureSettings.Deviations);
        Assert.Null(request.Hotspots);
    }

    [Theory]
    [InlineData("patch", "2", "hotspots.patch", "a whole number from 4 to 4096 px, not '2'")]
    [InlineData("patch", "6.5", "hotspots.patch", "a whole number")]
    [InlineData("density", "NaN", "hotspots.density", "a number from 0 to 1")]
    [InlineData("density", "0,5", "hotspots.density", "not '0,5'")]
    [InlineData("threshold", "best", "threshold", "auto, otsu")]
    [InlineData("threshold", "-1", "threshold", "a number from")]
    [InlineData("textures", "ap,lace", "textures", "not 'lace'")]
    public void A_bad_value_is_refused_with_its_field_and_what_is_allowed(
        string name, string text, string field, string says)
    {
        var request = Detect();
        var operation = OperationDeclaration.Of(request);

        var refusal = Assert.Throws<InvalidInputException>(() =>
        {
            operation.Parameters.Single(parameter => parameter.Name == name).Assign(request, text);
            operation.Complete(request);
        });

        Assert.Equal(field, refusal.Field);
        Assert.Contains(says, refusal.Message);
    }

    [Fact]
    public void An_enum_value_of_a_later_version_is_refused()
    {
        var request = Detect();
        request.Textures.Add((Texture)999);

        Assert.Equal(
            "textures",
            Assert.Throws<InvalidInputException>(() => OperationDeclaration.Of(request).Complete(request)).Field);
    }

    private static DetectRequest Detect() =>
        new() { Before = new InputFile { Path = "a" }, After = new InputFile { Path = "b" } };
}
