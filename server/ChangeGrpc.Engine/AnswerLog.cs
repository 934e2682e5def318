using ChangeGrpc.Engine.Analysis.Teaching;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using ChangeGrpc.Protocol;
using ChangeGrpc.V1;

namespace ChangeGrpc.Engine;

/// <summary>A review's answers on this machine's disk, as a file that <c>detect</c> takes.</summary>
public static class AnswerLog
{
    /// <exception cref="InvalidInputException">The file is no file of answers.</exception>
    public static List<Question> Read(string path, Grid grid, Action<string> warn) =>
        AnswerFile.Read(InputFiles.Local(new InputFile { Path = path }), Of(grid), (_, message) => warn(message));

    /// <summary>Replaces the file as a whole, and returns once the new one would outlast a crash.</summary>
    public static void Write(string path, Grid grid, IEnumerable<Question> answers)
    {
        string draft = Path.Combine(Path.GetDirectoryName(path)!, $".changegrpc-{Guid.NewGuid():N}.gpkg");
        try
        {
            AnswerFile.Write(draft, Of(grid), answers);
            using (var written = new FileStream(draft, FileMode.Open, FileAccess.ReadWrite))
            {
                written.Flush(flushToDisk: true);
            }

            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    private static RasterGrid Of(Grid grid) => new(
        grid.Width,
        grid.Height,
        grid.Transform is [var x, var a, var b, var y, var c, var d] ? new Affine(x, a, b, y, c, d) : null,
        grid.Crs.Length > 0 ? grid.Crs : null);
}
