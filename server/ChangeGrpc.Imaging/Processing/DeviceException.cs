namespace ChangeGrpc.Imaging.Processing;

/// <summary>A device failed. The same work can be done again on <see cref="Processor.Cpu"/>.</summary>
public sealed class DeviceException(string message) : Exception(message);
