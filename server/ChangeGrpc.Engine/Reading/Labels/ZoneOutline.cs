namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>A parcel, a footprint or a district with its own geometry. It may overlap others.</summary>
/// <param name="Wkb">A valid polygon or multipolygon in the grid's map coordinates.</param>
internal readonly record struct ZoneOutline(string Name, byte[] Wkb);
