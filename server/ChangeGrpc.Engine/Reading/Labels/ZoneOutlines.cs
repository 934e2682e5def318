using System.Text;

namespace ChangeGrpc.Engine.Reading.Labels;

/// <summary>Zones with their outlines, packed into pages.</summary>
/// <remarks>They live through a whole run, in which every full collection would visit each of their objects.</remarks>
internal sealed class ZoneOutlines
{
    private const int ZonesInPage = 256;

    private readonly List<byte[]> pages = [];
    private readonly (int Start, int WkbLength, int NameLength)[] places;

    public ZoneOutlines(IReadOnlyCollection<ZoneOutline> zones)
    {
        places = new (int, int, int)[zones.Count];
        int next = 0;
        foreach (var some in zones.Chunk(ZonesInPage))
        {
            byte[] page = new byte[some.Sum(zone => zone.Wkb.Length + Encoding.UTF8.GetByteCount(zone.Name))];
            int start = 0;
            foreach (var (name, wkb) in some)
            {
                wkb.CopyTo(page, start);
                int nameLength = Encoding.UTF8.GetBytes(name, page.AsSpan(start + wkb.Length));
                places[next++] = (start, wkb.Length, nameLength);
                start += wkb.Length + nameLength;
            }

            pages.Add(page);
        }
    }

    public int Count => places.Length;

    /// <inheritdoc cref="ZoneOutline.Wkb"/>
    public Span<byte> Wkb(int zone) => pages[zone / ZonesInPage].AsSpan(places[zone].Start, places[zone].WkbLength);

    public string Name(int zone) => Encoding.UTF8.GetString(
        pages[zone / ZonesInPage], places[zone].Start + places[zone].WkbLength, places[zone].NameLength);
}
