using ChangeGrpc.Engine.Running;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine.Preparing;

/// <summary>Says how the later image lay, and what was done about it.</summary>
internal static class RegistrationWords
{
    public static string Of(Registration? found)
    {
        if (found is null)
        {
            return "not measured";
        }

        string turned = found.HasRotation
            ? $"was turned {Math.Abs(found.Rotation):0.00}° {(found.Rotation < 0 ? "anticlockwise" : "clockwise")}, "
                + $"was {found.Scale:0.000} times as large, "
            : "";
        string lay =
            $"the later image {turned}lay {Math.Abs(found.X):0.00} px {(found.X < 0 ? "left" : "right")} and "
            + $"{Math.Abs(found.Y):0.00} px {(found.Y < 0 ? "up" : "down")}";
        string done = found.Model switch
        {
            "none" => "was left so",
            "shift" => "was shifted back",
            "affine" => "was corrected by an affine fit",
            _ => "was corrected by a smooth local field",
        };
        return found.Windows > 0
            ? $"{lay}, and {done}; residual {found.Residual:0.00} px in {Words.Count(found.Windows, "window")}"
            : $"{lay}, and {done}; no window could check that";
    }
}
