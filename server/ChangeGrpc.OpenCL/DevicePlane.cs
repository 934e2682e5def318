namespace ChangeGrpc.OpenCL;

/// <summary>One plane of floats among some that lie end to end.</summary>
internal readonly record struct DevicePlane(DeviceMemory Memory, int Index = 0);
