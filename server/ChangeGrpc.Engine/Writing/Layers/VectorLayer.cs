using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Gdal;
using NetTopologySuite.Geometries;

namespace ChangeGrpc.Engine.Writing.Layers;

/// <summary>One of a run's GeoPackages, with its style in it and beside it. Its layer is named as the file.</summary>
internal sealed class VectorLayer(
    string file, GroundArea ground, IReadOnlyList<Field> fields, Run run, bool ofPoints = false) : IDisposable
{
    private readonly GeoPackage package =
        new(run.Outputs.PathOf(file), Path.GetFileNameWithoutExtension(file), ground.Grid.Crs, fields, ofPoints);

    private readonly List<(Geometry Shape, object?[] Values)> held = [];

    /// <summary>
    /// How far simplifying may move an outline: in metres, or in pixels where their size is unknown. Features are
    /// written as they come only if it is 0, since an outline is simplified with those around it.
    /// </summary>
    public double Tolerance { get; init; }

    /// <summary>Adds a feature, in the grid's pixels, with a long, double, day, string or null per field.</summary>
    public void Add(Geometry shape, params object?[] values)
    {
        if (Tolerance > 0)
        {
            held.Add((shape, values));
        }
        else
        {
            Write(shape, values);
        }
    }

    public void Finish(QgisStyle style)
    {
        if (held.Count > 0)
        {
            double pixels = Tolerance / (ground.LongerSideMetres ?? 1);
            var shapes = Simplification.Of(held.ConvertAll(feature => feature.Shape), pixels, run.Workers);
            foreach (var (shape, feature) in shapes.Zip(held))
            {
                Write(shape, feature.Values);
            }
        }

        style.WriteFor(file, run);
        package.Finish(style.ToString());
    }

    public void Dispose() => package.Dispose();

    private void Write(Geometry shape, object?[] values) =>
        package.Add(Geometries.ToWkb(shape, ground.Grid.Placement), values);
}
