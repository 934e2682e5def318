namespace ChangeGrpc.Server.Workers;

/// <summary>What a confined worker may do with a path. Each includes reading.</summary>
internal enum PathAccess
{
    Read,
    Execute,

    /// <summary>Make, change and remove files and folders, but not links, which its server might follow.</summary>
    Write,
    Device,
}
