using System.Text.Json;
using ChangeGrpc.Imaging.Fusion;
using ChangeGrpc.Imaging.Learning;
using ChangeGrpc.Imaging.Planes;
using ChangeGrpc.Imaging.Regions;
using ChangeGrpc.Imaging.Structural;

namespace ChangeGrpc.Tests.Imaging;

/// <summary>The names of the first release answer as they did.</summary>
public class FormerNameTests
{
    [Fact]
    public void Cut_makes_a_mask()
    {
        using var intensity = Plane.Of<float>([1, 2, float.NaN]);

        Assert.Equal([0, 1, 255], ChangeMask.Cut(intensity, threshold: 2).Span.ToArray());
    }

    [Theory]
    [InlineData(true, new float[] { 0, 1, 0 })]
    [InlineData(false, new float[] { 1, 0, 0 })]
    public void Winners_are_the_lowest_or_the_highest_planes(bool lowest, float[] expected)
    {
        Plane<float>[] planes = [Plane.Of<float>([1, 5, 3]), Plane.Of<float>([2, 4, 3])];

        Assert.Equal(expected, Winners.Among(planes, planes[0].Window, lowest).Span.ToArray());
    }

    [Fact]
    public void The_winner_is_the_dominant_type()
    {
        var votes = TypeVotes.Of([(byte)ChangeType.WaterLost, (byte)ChangeType.WaterLost, (byte)ChangeType.Other]);

        Assert.Equal(ChangeType.WaterLost, votes.Winner);
    }

    [Fact]
    public void A_scale_is_made_copied_and_taken_apart_by_either_name()
    {
        var scale = new ChangeScale(UsualScore: 1, UsualMagnitude: 2, Cut: 3);

        var (score, magnitude, threshold) = scale with { Threshold = 6 };

        Assert.Equal((1f, 2f, 6.0), (score, magnitude, threshold));
        Assert.Equal((1f, 2f, 3.0), (scale.BackgroundScore, scale.BackgroundMagnitude, scale.Threshold));
        Assert.Equal(new ChangeScale(4, 5, 6), scale with { UsualScore = 4, UsualMagnitude = 5, Cut = 6 });
    }

    [Fact]
    public void A_scale_is_read_from_json_with_the_former_names() => Assert.Equal(
        new ChangeScale(1, 2, 3),
        JsonSerializer.Deserialize<ChangeScale>("""{"UsualScore": 1, "UsualMagnitude": 2, "Cut": 3}"""));
}
