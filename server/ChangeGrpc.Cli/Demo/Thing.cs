namespace ChangeGrpc.Cli.Demo;

/// <summary>Something in the town. If it has a height, it casts a shadow.</summary>
internal sealed record Thing(Shape Shape, Surface Surface, float Height = 0);
