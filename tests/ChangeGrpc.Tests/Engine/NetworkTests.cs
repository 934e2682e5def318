using System.Runtime.InteropServices;
using ChangeGrpc.Engine.Analysis.Networks;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Tests.Engine;

public sealed class NetworkTests
{
    private delegate nint GetVariable([MarshalAs(UnmanagedType.LPUTF8Str)] string name);

    /// <summary>Windows that agree are blended into what they agree on, and every pixel is given out once.</summary>
    [Fact]
    public void Windows_of_any_size_and_overlap_cover_a_scene_with_shares_that_add_up_to_one()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            Size Any(int most) => new(random.Next(1, most), random.Next(1, most));
            var (scene, window) = (new Rectangle(default, Any(70)), Any(30));
            var grid = WindowGrid.Over(scene.Size, window, random.Next(76));
            var blend = new WindowBlend(grid);
            using var blended = new Plane<float>(scene, float.NaN);
            int given = 0;
            foreach (var each in grid.Batches(random.Next(1, 5)).SelectMany(grid.WindowsOf))
            {
                using var values = Images.From(each, (x, y) => x + 0.5f * y);
                using var cell = blend.Add(values);
                cell.CopyTo(blended);
                given += cell.Span.Length;
            }

            using var expected = Images.From(scene, (x, y) => x + 0.5f * y);
            Assert.Equal(expected.Span.Length, given);
            Assert.Equal(expected.Span.ToArray(), blended.Span.ToArray(), (got, due) => Math.Abs(got - due) < 1e-3);
        }
    }

    /// <summary>The library reads the process's own environment, which .NET's is only a copy of.</summary>
    [Fact]
    public void The_runtime_is_told_to_send_no_telemetry()
    {
        OnnxLibrary.EnsureLoaded();

        var getenv = Marshal.GetDelegateForFunctionPointer<GetVariable>(
            NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), "getenv"));
        Assert.Equal("1", Marshal.PtrToStringUTF8(getenv("ORT_DISABLE_TELEMETRY")));
    }
}
