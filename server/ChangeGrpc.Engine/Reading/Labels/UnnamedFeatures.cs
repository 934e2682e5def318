namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>What the features of a vector layer stand for when no class field is named.</summary>
internal enum UnnamedFeatures
{
    /// <summary>
    /// Polygons are change and all other ground is not, unless some are called unchanged. Points have classes.
    /// </summary>
    MarkChange,

    /// <summary>Their classes are in the field that is evidently for that.</summary>
    HaveClasses,

    /// <summary>Polygons are 1, as in an area or a mask, whatever they are called. All other ground is 0.</summary>
    MarkGround,
}
