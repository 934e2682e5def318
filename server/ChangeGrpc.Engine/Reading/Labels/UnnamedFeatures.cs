namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>What the features of a vector layer stand for when no class field is named.</summary>
internal enum UnnamedFeatures
{
    /// <summary>Polygons are 1, such as change, and all other ground is 0. Points have classes.</summary>
    MarkChange,

    /// <summary>Their classes are in the field that is evidently for that.</summary>
    HaveClasses,
}
