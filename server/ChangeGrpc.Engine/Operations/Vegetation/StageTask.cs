using ChangeGrpc.Engine.Rasters;
using ChangeGrpc.Engine.Running;
using ChangeGrpc.Engine.Running.Tiles;
using ChangeGrpc.Imaging.Planes;

namespace ChangeGrpc.Engine.Operations.Vegetation;

/// <summary>Every stage of a date, as the bands of one file.</summary>
internal sealed record StageTask(VegetationDate Date) : ITileTask<BandStack>
{
    public BandStack Run(Rectangle window, TileContext context) => Date.Stages(window, context).Stack();

    public void Write(string file, Run run) =>
        WorkingRasters.Stack(this, WorkingRasters.Named(Date.Image, VegetationStages.Names), run, file, Date.Halo);
}
