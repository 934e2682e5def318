namespace ChangeGrpc.Cluster;

/// <summary>A protobuf message, or else the google.rpc.Status of a refusal.</summary>
[GenerateSerializer]
[Immutable]
internal sealed record GrainReply(byte[] Message, byte[] Failure);
