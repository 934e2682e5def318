using System.ComponentModel.DataAnnotations;
using System.Reflection;

namespace Refit;

/// <summary>The constants of a tuning, which is a record whose properties have their present values.</summary>
internal static class Constants
{
    public static PropertyInfo[] Of<TTuning>() =>
        typeof(TTuning).GetProperties(BindingFlags.Public | BindingFlags.Instance);

    public static double Value(PropertyInfo constant, object tuning) => Convert.ToDouble(constant.GetValue(tuning));

    /// <summary>A multiple of a constant's value; null if the constant cannot have it.</summary>
    public static object? Scaled(PropertyInfo constant, object tuning, double factor) =>
        Convert.ChangeType(Value(constant, tuning) * factor, constant.PropertyType) is var value
        && (constant.GetCustomAttribute<RangeAttribute>()?.IsValid(value) ?? true)
            ? value
            : null;

    /// <summary>The present tuning, and then some in which every constant is drawn from half to twice that.</summary>
    public static TTuning[] Draw<TTuning>(int count)
        where TTuning : class, new()
    {
        var random = new Random(1);
        TTuning[] tunings = [.. Enumerable.Range(0, count + 1).Select(_ => new TTuning())];
        foreach (var tuning in tunings.Skip(1))
        {
            foreach (var constant in Of<TTuning>())
            {
                object? value = null;
                while (value is null)
                {
                    value = Scaled(constant, tuning, Math.Pow(2, 2 * random.NextDouble() - 1));
                }

                constant.SetValue(tuning, value);
            }
        }

        return tunings;
    }
}
