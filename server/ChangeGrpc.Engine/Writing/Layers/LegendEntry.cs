namespace ChangeGrpc.Engine.Writing.Layers;

/// <summary>A value of a layer with its colour and its line in the legend.</summary>
internal sealed record LegendEntry(double Value, Color Color, string Label);
